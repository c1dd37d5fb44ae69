"""`Family`, `solve_many` and `solve_each`: many problems, each solved whole by one worker."""
