"""The reductions, each beside the function that undoes it.

`y` is the row duals and `d = c - Aᵀy` the reduced costs. At an optimum, a variable's reduced cost (for a row,
its dual) is positive only at its lower bound and negative only at its upper bound.

A row locks a column in a direction if it has a finite bound that a move in that direction approaches. A set
of sides is `AT_LOWER`, `AT_UPPER`, both joined by `|`, or 0.
"""
