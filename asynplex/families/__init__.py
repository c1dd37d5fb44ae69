"""`solve_many` and `solve_each`: a family of problems, each solved whole by one process."""
