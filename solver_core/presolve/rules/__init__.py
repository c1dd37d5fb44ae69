"""The reductions, each beside the step that undoes it.

`y` is the row duals and `d = c - Aᵀy` the reduced costs. At an optimum a variable's reduced cost (a row's is
its dual) is positive only at its lower bound and negative only at its upper bound.
"""
