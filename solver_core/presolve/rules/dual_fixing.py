"""Dual fixing: a column moves as far as it can in a direction that no row and no cost opposes.

An empty column is the simplest case. A column with no cost and no bound that way is a forcing column: it can
satisfy all its rows whatever the others do, so they go with it. Its undo step moves it just far enough.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf, isinf

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        BASIC,
        DUAL_FIXING,
        FIXED_COLUMN,
        FORCING_COLUMN,
        NO_LIMIT,
        REDUNDANT_ROW,
    )
    from asynplex.solver_core.presolve.journal import Recovery, resting_status
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row

NONE = -1
MANY = -2


def fix_if_unopposed(model: Model, column: int) -> bool:
    cost, lower, upper = model.cost[column], model.lower[column], model.upper[column]
    may_fall = cost >= 0 and next_obstacle(model, column, -1.0, model.start[column]) == NONE
    may_rise = cost <= 0 and next_obstacle(model, column, 1.0, model.start[column]) == NONE
    if not (may_fall or may_rise):
        return False
    bound = lower if may_fall else upper
    if may_fall and may_rise:
        fix_column(model, column, resting_status(lower, upper), DUAL_FIXING)
    elif not isinf(bound):
        if cost == 0 and fabs(bound) >= NO_LIMIT:
            return False
        fix_column(model, column, AT_LOWER if may_fall else AT_UPPER, DUAL_FIXING)
    elif cost == 0:
        remove_forcing_column(model, column, -1.0 if may_fall else 1.0)
    else:  # the program is unbounded if it is feasible, which the other rules help to decide
        return False
    return True


def next_obstacle(model: Model, column: int, direction: float, first: int) -> int:
    """The first position, from `first` on, of a row that can stop the column in a direction, or `NONE`."""
    for p in range(first, model.start[column] + model.length[column]):
        row = model.other[p]
        limit = model.upper if model.value[p] * direction > 0 else model.lower
        if fabs(limit[row]) < inf:
            model.work += p - first
            return p
    model.work += model.length[column]
    return NONE


def sole_obstacle(model: Model, column: int, direction: float) -> int:
    """The position of the only row that can stop the column in a direction, or `NONE` or `MANY`."""
    found = next_obstacle(model, column, direction, model.start[column])
    return found if found == NONE or next_obstacle(model, column, direction, found + 1) == NONE else MANY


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
