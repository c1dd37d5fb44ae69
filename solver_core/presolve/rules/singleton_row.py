"""Singleton row: a row that is a multiple of one variable becomes bounds on that variable.

The variable is a column here, and another row for parallel rows. If it ends at a bound that came from the
row, it is really the row that binds, so the two change places in the basis.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.presolve.constants import AT_LOWER, AT_UPPER, AT_ZERO, SINGLETON_ROW
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model


def remove_singleton_row(model: Model, row: int) -> None:
    p = model.start[row]
    fold_row(model, row, model.other[p], model.value[p], SINGLETON_ROW)


def fold_row(model: Model, row: int, variable: int, ratio: float, kind: int) -> None:
    """Remove a row whose activity is `ratio` times the variable."""
    first, second = model.lower[row] / ratio, model.upper[row] / ratio
    lower, upper = min(first, second), max(first, second)
    # Under a tiny ratio, rounding error in the row's bounds would pass for a conflict.
    overlap = min(model.upper[variable] - lower, upper - model.lower[variable])
    if overlap < 0 and -overlap * fabs(ratio) <= model.clear_conflict:
        lower, upper = min(lower, model.upper[variable]), max(upper, model.lower[variable])
    if model.refutes(row, variable, ratio, lower, upper):
        return
    model.journal.begin(kind)
    model.journal.write(row)
    model.journal.write(variable)
    model.journal.write(ratio)
    model.remove_line(row)
    model.journal.write(model.tighten(variable, lower, upper))


def undo_folded_row(recovery: Recovery) -> None:
    row = recovery.read_int()
    variable = recovery.read_int()
    ratio = recovery.read()
    sides = recovery.read_int()
    status = recovery.status[variable]
    recovery.value[row] = ratio * recovery.value[variable]
    if sides & status and status != AT_ZERO:
        recovery.status[row] = status if ratio > 0 else AT_LOWER + AT_UPPER - status
        recovery.reduced_cost[row] = recovery.reduced_cost[variable] / ratio
        recovery.make_basic(variable)
    else:
        recovery.make_basic(row)
