"""Forcing row: a row that can only just reach one of its bounds fixes all its columns.

The columns come back with reduced costs of either sign. A ratio test finds the least dual for the row that
corrects them all, and the column that decides it becomes basic in place of the row.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        EMPTY_ROW,
        FIXED_COLUMN,
        FORCING_ROW,
    )
    from asynplex.solver_core.presolve.model import Model, excess
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row


def remove_if_forcing(model: Model, row: int) -> bool:
    """The row's activity must be valid."""
    over = excess(model.min_dominant[row], model.min_residual[row], model.upper[row])
    under = excess(-model.max_dominant[row], -model.max_residual[row], -model.lower[row])
    if max(over, under) < 0:
        return False
    side = AT_UPPER if over >= under else AT_LOWER
    size = fabs(model.min_dominant[row] if side == AT_UPPER else model.max_dominant[row])
    if model.conflicts(size + max(over, under), size):
        model.add_to_proof(row, -1.0 if side == AT_UPPER else 1.0)
        return True
    model.stack.begin(FORCING_ROW)
    model.stack.write(row)
    model.stack.write(side)
    model.stack.write_line(model, row)
    while model.length[row] > 0:
        last = model.start[row] + model.length[row] - 1
        fix_column(model, model.other[last], forced_status(side, model.value[last]), FIXED_COLUMN)
    drop_row(model, row, EMPTY_ROW)
    return True


def forced_status(side: int, entry: float) -> int:
    return AT_LOWER if (side == AT_UPPER) == (entry > 0) else AT_UPPER


def undo_forcing_row(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    side = postsolve.read_int()
    length = postsolve.read_int()
    entries = postsolve.cursor
    dual, entering = 0.0, -1
    for _ in range(length):
        column = postsolve.read_int()
        needed = postsolve.reduced_cost[column] / postsolve.read()
        if needed < dual if side == AT_UPPER else needed > dual:
            dual, entering = needed, column
    if entering < 0:
        return
    postsolve.cursor = entries
    for _ in range(length):
        column = postsolve.read_int()
        entry = postsolve.read()
        postsolve.reduced_cost[column] -= entry * dual
        postsolve.status[column] = forced_status(side, entry)
    postsolve.make_basic(entering)
    postsolve.status[row] = side
    postsolve.reduced_cost[row] = dual
