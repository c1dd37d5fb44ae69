"""Fixed charge: in `flow <= capacity * open`, a costly `open` is no larger than the row requires.

In general, a single inequality locks a column in a direction that does not raise the cost, and that row
implies the column's own bound in that direction. The bound is then dropped. The row binds at some optimum, so
it becomes an equation. The column keeps its other bound, which is why aggregation cannot remove it.

This is done only where the equation will remove a column: as a slack column if it is a singleton, or as part
of a doubleton equation. No basis of the reduced program uses the dropped bound, so it needs no undo step.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        HUGE_BOUND,
        SINGLETON_PIVOT_THRESHOLD,
    )
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.aggregation import binding_lock
    from asynplex.solver_core.presolve.rules.implied_equation import make_equation


def bind_if_fixed_charge(model: Model, column: int, as_slack: bool) -> None:
    """The column is boxed. `as_slack` says that it is a singleton that may be removed as a slack now."""
    for p in range(model.start[column], model.start[column] + model.length[column]):
        row = model.other[p]
        if (as_slack or model.length[row] == 2) and model.lower[row] < model.upper[row]:
            if not bind_fixed_charge(model, column, -1.0, as_slack):
                bind_fixed_charge(model, column, 1.0, as_slack)
            return


def bind_fixed_charge(model: Model, column: int, direction: float, as_slack: bool) -> bool:
    lower, upper = model.lower[column], model.upper[column]
    if not fabs(upper if direction < 0 else lower) < HUGE_BOUND:
        return False
    lock = binding_lock(model, column, direction)
    if lock < 0:
        return False
    row, entry = model.other[lock], model.value[lock]
    if model.lower[row] == model.upper[row] or not (as_slack or model.length[row] == 2):
        return False
    if not model.has_activity(row) or fabs(entry) < SINGLETON_PIVOT_THRESHOLD * model.row_max(row):
        return False
    side = AT_LOWER if direction < 0 else AT_UPPER
    if not model.implied_sides(row, column, entry, model.lower[row], model.upper[row]) & side:
        return False
    model.set_bounds(column, -inf if direction < 0 else lower, upper if direction < 0 else inf)
    make_equation(model, lock, direction)
    return True
