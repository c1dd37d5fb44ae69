"""Implied equation: if a single row locks a column in its improving direction, that row binds at an optimum.

The column's dual constraint gives the row's dual the right sign, so postsolve only has to restore the side.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from asynplex.solver_core.presolve.constants import AT_LOWER, AT_UPPER, BASIC, IMPLIED_EQUATION
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.dual_fixing import sole_lock


def bind_sole_lock(model: Model, column: int, direction: float) -> None:
    """The column must improve the objective in this direction, and never reach a bound of its own."""
    lock = sole_lock(model, column, direction)
    if lock >= 0:
        make_equation(model, lock, direction)


def make_equation(model: Model, lock: int, direction: float) -> None:
    row = model.other[lock]
    if model.lower[row] == model.upper[row]:
        return
    side = AT_UPPER if model.value[lock] * direction > 0 else AT_LOWER
    model.stack.begin(IMPLIED_EQUATION)
    model.stack.write(row)
    model.stack.write(side)
    bound = model.lower[row] if side == AT_LOWER else model.upper[row]
    model.set_bounds(row, bound, bound)


def undo_implied_equation(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    if postsolve.status[row] != BASIC:
        postsolve.status[row] = postsolve.read_int()
