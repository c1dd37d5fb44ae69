"""Implied equation: the one row that stops a column from improving the objective binds at an optimum.

The column's own dual constraint gives the row's dual the right sign, so the undo step only names the side.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from asynplex.solver_core.presolve.constants import AT_LOWER, AT_UPPER, BASIC, IMPLIED_EQUATION
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.dual_fixing import sole_obstacle


def bind_obstacle(model: Model, column: int, direction: float) -> None:
    """The column must improve the objective in this direction, and never meet a bound of its own."""
    obstacle = sole_obstacle(model, column, direction)
    if obstacle >= 0:
        make_equation(model, obstacle, direction)


def make_equation(model: Model, obstacle: int, direction: float) -> None:
    row = model.other[obstacle]
    if model.lower[row] == model.upper[row]:
        return
    side = AT_UPPER if model.value[obstacle] * direction > 0 else AT_LOWER
    model.journal.begin(IMPLIED_EQUATION)
    model.journal.write(row)
    model.journal.write(side)
    bound = model.lower[row] if side == AT_LOWER else model.upper[row]
    model.set_bounds(row, bound, bound)


def undo_implied_equation(recovery: Recovery) -> None:
    row = recovery.read_int()
    if recovery.status[row] != BASIC:
        recovery.status[row] = recovery.read_int()
