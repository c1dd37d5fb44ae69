"""asynplex behind the interfaces of SciPy, CVXPY, PuLP and Pyomo. Each module imports its own package."""
