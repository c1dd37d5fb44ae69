"""Dual fixing: a column is fixed at its bound in a direction that no row locks and that does not raise the
cost.

An empty column is the simplest case. A column with no cost and no bound in that direction is a forcing
column: it can satisfy all its rows whatever the other columns do, so the rows are removed with it. Postsolve
moves it just far enough to satisfy them.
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
        HUGE_BOUND,
        REDUNDANT_ROW,
    )
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve, nonbasic_status
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row

NONE = -1
MANY = -2


def fix_if_unlocked(model: Model, column: int) -> bool:
    cost, lower, upper = model.cost[column], model.lower[column], model.upper[column]
    may_fall = cost >= 0 and next_lock(model, column, -1.0, model.start[column]) == NONE
    may_rise = cost <= 0 and next_lock(model, column, 1.0, model.start[column]) == NONE
    if not (may_fall or may_rise):
        return False
    bound = lower if may_fall else upper
    if may_fall and may_rise:
        fix_column(model, column, nonbasic_status(lower, upper), DUAL_FIXING)
    elif not isinf(bound):
        if cost == 0 and fabs(bound) >= HUGE_BOUND:
            return False
        fix_column(model, column, AT_LOWER if may_fall else AT_UPPER, DUAL_FIXING)
    elif cost == 0:
        remove_forcing_column(model, column, -1.0 if may_fall else 1.0)
    else:  # the program is unbounded if it is feasible, which the other rules help to decide
        return False
    return True


def next_lock(model: Model, column: int, direction: float, first: int) -> int:
    """The first position, from `first` on, of a row that locks the column in a direction, or `NONE`."""
    for p in range(first, model.start[column] + model.length[column]):
        row = model.other[p]
        limit = model.upper if model.value[p] * direction > 0 else model.lower
        if fabs(limit[row]) < inf:
            model.work += p - first
            return p
    model.work += model.length[column]
    return NONE


def sole_lock(model: Model, column: int, direction: float) -> int:
    """The position of the only row that locks the column in a direction, or `NONE` or `MANY`."""
    found = next_lock(model, column, direction, model.start[column])
    return found if found == NONE or next_lock(model, column, direction, found + 1) == NONE else MANY


def remove_forcing_column(model: Model, column: int, direction: float) -> None:
    model.stack.begin(FORCING_COLUMN)
    model.stack.write(column)
    model.stack.write(direction)
    model.stack.write(model.length[column])
    for p in range(model.start[column], model.start[column] + model.length[column]):
        row = model.other[p]
        model.stack.write(row)
        model.stack.write(model.value[p])
        model.stack.write(model.lower[row] if model.value[p] * direction > 0 else model.upper[row])
    while model.length[column] > 0:
        drop_row(model, model.other[model.start[column]], REDUNDANT_ROW)
    fix_column(model, column, nonbasic_status(model.lower[column], model.upper[column]), FIXED_COLUMN)


def undo_forcing_column(postsolve: Postsolve) -> None:
    column = postsolve.read_int()
    direction = postsolve.read()
    length = postsolve.read_int()
    entries = postsolve.cursor
    distance, leaving, side = 0.0, -1, BASIC
    for _ in range(length):
        row = postsolve.read_int()
        rate = postsolve.read() * direction
        needed = (postsolve.read_bound() - postsolve.value[row]) / rate
        if needed > distance:
            distance, leaving, side = needed, row, AT_LOWER if rate > 0 else AT_UPPER
    if leaving < 0:
        return
    postsolve.cursor = entries
    for _ in range(length):
        row = postsolve.read_int()
        postsolve.value[row] += postsolve.read() * direction * distance
        postsolve.read_bound()
    postsolve.value[column] += direction * distance
    postsolve.make_basic(column)
    postsolve.status[leaving] = side
