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
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model, excess
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row


def remove_if_forcing(model: Model, row: int) -> bool:
    """The row's activity must be valid."""
    over = excess(model.least_top[row], model.least_rest[row], model.upper[row])
    under = excess(-model.most_top[row], -model.most_rest[row], -model.lower[row])
    if max(over, under) < 0:
        return False
    side = AT_UPPER if over >= under else AT_LOWER
    size = fabs(model.least_top[row] if side == AT_UPPER else model.most_top[row])
    if model.conflicts(size + max(over, under), size):
        model.refute(row, -1.0 if side == AT_UPPER else 1.0)
        return True
    model.journal.begin(FORCING_ROW)
    model.journal.write(row)
    model.journal.write(side)
    model.journal.write_line(model, row)
    while model.length[row] > 0:
        last = model.start[row] + model.length[row] - 1
        fix_column(model, model.other[last], forced_status(side, model.value[last]), FIXED_COLUMN)
    drop_row(model, row, EMPTY_ROW)
    return True


def forced_status(side: int, entry: float) -> int:
    return AT_LOWER if (side == AT_UPPER) == (entry > 0) else AT_UPPER


def undo_forcing_row(recovery: Recovery) -> None:
    row = recovery.read_int()
    side = recovery.read_int()
    length = recovery.read_int()
    entries = recovery.cursor
    dual, entering = 0.0, -1
    for _ in range(length):
        column = recovery.read_int()
        needed = recovery.reduced_cost[column] / recovery.read()
        if needed < dual if side == AT_UPPER else needed > dual:
            dual, entering = needed, column
    if entering < 0:
        return
    recovery.cursor = entries
    for _ in range(length):
        column = recovery.read_int()
        entry = recovery.read()
        recovery.reduced_cost[column] -= entry * dual
        recovery.status[column] = forced_status(side, entry)
    recovery.make_basic(entering)
    recovery.status[row] = side
    recovery.reduced_cost[row] = dual
