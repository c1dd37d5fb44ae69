"""Singleton row: a row that is a multiple of one variable becomes bounds on that variable.

The variable is a column here, and another row for parallel rows. If it ends at a bound that came from the
row, it is really the row that binds, so the two change places in the basis.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.presolve.constants import AT_LOWER, AT_UPPER, AT_ZERO, SINGLETON_ROW
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve


def remove_singleton_row(model: Model, row: int) -> None:
    p = model.start[row]
    row_to_bounds(model, row, model.other[p], model.value[p], SINGLETON_ROW)


def row_to_bounds(model: Model, row: int, variable: int, ratio: float, kind: int) -> None:
    """Remove a row whose activity is `ratio` times the variable."""
    first, second = model.lower[row] / ratio, model.upper[row] / ratio
    lower, upper = min(first, second), max(first, second)
    # With a tiny ratio, rounding error in the row's bounds would look like a conflict.
    overlap = min(model.upper[variable] - lower, upper - model.lower[variable])
    if overlap < 0 and -overlap * fabs(ratio) <= model.conflict_tolerance:
        lower, upper = min(lower, model.upper[variable]), max(upper, model.lower[variable])
    if model.proves_infeasible(row, variable, ratio, lower, upper):
        return
    model.stack.begin(kind)
    model.stack.write(row)
    model.stack.write(variable)
    model.stack.write(ratio)
    model.remove_line(row)
    model.stack.write(model.tighten(variable, lower, upper))


def undo_row_to_bounds(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    variable = postsolve.read_int()
    ratio = postsolve.read()
    sides = postsolve.read_int()
    status = postsolve.status[variable]
    postsolve.value[row] = ratio * postsolve.value[variable]
    if sides & status and status != AT_ZERO:
        postsolve.status[row] = status if ratio > 0 else AT_LOWER + AT_UPPER - status
        postsolve.reduced_cost[row] = postsolve.reduced_cost[variable] / ratio
        postsolve.make_basic(variable)
    else:
        postsolve.make_basic(row)
