"""Dual fixing: a column moves as far as it can in a direction that no row and no cost opposes.

An empty column is the simplest case. A column with no cost and no bound that way is a forcing column: it can
satisfy all its rows whatever the others do, so they go with it. Its undo step moves it just far enough.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        BASIC,
        CLEAR_VIOLATION,
        DUAL_FIXING,
        FIXED_COLUMN,
        FORCING_COLUMN,
        REDUNDANT_ROW,
    )
    from asynplex.solver_core.presolve.journal import Recovery, resting_status
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row


def fix_if_unopposed(model: Model, column: int) -> bool:
    cost, lower, upper = model.cost[column], model.lower[column], model.upper[column]
    may_fall, may_rise = cost >= 0, cost <= 0
    for p in range(model.start[column], model.start[column] + model.length[column]):
        model.work += 1
        may_fall = may_fall and not blocks(model, p, -1.0)
        may_rise = may_rise and not blocks(model, p, 1.0)
        if not (may_fall or may_rise):
            return False
    if may_fall and may_rise:
        fix_column(model, column, resting_status(lower, upper), DUAL_FIXING)
    elif lower > -inf if may_fall else upper < inf:
        fix_column(model, column, AT_LOWER if may_fall else AT_UPPER, DUAL_FIXING)
    elif cost == 0:
        remove_forcing_column(model, column, -1.0 if may_fall else 1.0)
    elif fabs(cost) > CLEAR_VIOLATION:
        model.hopeless = True
    else:
        return False
    return True


def blocks(model: Model, position: int, direction: float) -> bool:
    """Whether the row at this position of a column can stop the column from moving in a direction."""
    row = model.other[position]
    return model.upper[row] < inf if model.value[position] * direction > 0 else model.lower[row] > -inf


def remove_forcing_column(model: Model, column: int, direction: float) -> None:
    model.journal.begin(FORCING_COLUMN)
    model.journal.write(column)
    model.journal.write(direction)
    model.journal.write(model.length[column])
    for p in range(model.start[column], model.start[column] + model.length[column]):
        row = model.other[p]
        model.journal.write(row)
        model.journal.write(model.value[p])
        model.journal.write(model.lower[row] if model.value[p] * direction > 0 else model.upper[row])
    while model.length[column] > 0:
        drop_row(model, model.other[model.start[column]], REDUNDANT_ROW)
    fix_column(model, column, resting_status(model.lower[column], model.upper[column]), FIXED_COLUMN)


def undo_forcing_column(recovery: Recovery) -> None:
    column = recovery.read_int()
    direction = recovery.read()
    length = recovery.read_int()
    entries = recovery.cursor
    distance, leaving, side = 0.0, -1, BASIC
    for _ in range(length):
        row = recovery.read_int()
        rate = recovery.read() * direction
        needed = (recovery.read_bound() - recovery.value[row]) / rate
        if needed > distance:
            distance, leaving, side = needed, row, AT_LOWER if rate > 0 else AT_UPPER
    if leaving < 0:
        return
    recovery.cursor = entries
    for _ in range(length):
        row = recovery.read_int()
        recovery.value[row] += recovery.read() * direction * distance
        recovery.read_bound()
    recovery.value[column] += direction * distance
    recovery.make_basic(column)
    recovery.status[leaving] = side
