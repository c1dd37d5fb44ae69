"""The steps of a simplex iteration, which the actors share out among themselves."""
