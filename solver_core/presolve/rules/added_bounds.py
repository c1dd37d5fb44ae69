"""Boxing: a column whose cost points to a missing bound gets one that its rows imply, with room to spare.

The dual method can start with such a column at that bound, and would otherwise need a phase 1. Substitution
makes many of them, as it moves costs about. No feasible point meets an added bound, so an optimal basis
does not rest on one. A Farkas vector may, and the undo step then puts the row that implied it in its place.

One column's bound often needs another's first, so every column with a single bound is boxed, pass by pass.
The caller keeps only the bounds that the costs point to. No rule may follow this one.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        BASIC,
        BOXING,
        CANCELLATION,
        CLEAR_VIOLATION,
    )
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.rules.implied_bounds import ImpliedBounds

MOST_PASSES = 8
PATIENCE = 2  # passes in a row that may box no column in need
SPARE = 0.01  # of the implied range
WIDEST_BOX = 1e7  # at a bound further off, a column would swamp the other values


def box_columns(model: Model) -> bool:
    """Whether any column in need got its bound."""
    at_first = needy = count_needy(model)
    implied = ImpliedBounds(model.lines)
    with cython.nogil:
        implied.reset(model)
        for row in range(model.columns, model.lines):
            model.changed[row] = True
        idle = 0
        for _ in range(MOST_PASSES):
            if needy == 0 or idle == PATIENCE or not model.running() or not add_bounds(model, implied):
                break
            left = count_needy(model)
            needy, idle = left, idle + 1 if left == needy else 0
    if model.journal.exhausted:
        raise MemoryError("not enough memory to presolve")
    return needy < at_first


def count_needy(model: Model) -> int:
    count = 0
    for column in range(model.columns):
        cost, lower, upper = model.cost[column], model.lower[column], model.upper[column]
        if model.length[column] > 0 and (lower == -inf) != (upper == inf):
            count += cost > 0 if lower == -inf else cost < 0
    return count


def add_bounds(model: Model, implied: ImpliedBounds) -> bool:
    """One pass, in which each new bound rests only on those from before it."""
    for row in range(model.columns, model.lines):
        if model.changed[row] and model.length[row] > 0:
            model.changed[row] = False
            if model.debt[row] > 0:
                model.measure(row)
            implied.bound_values(model, row, 1.0)
            implied.bound_values(model, row, -1.0)
    added = False
    for column in range(model.columns):
        row = source_of_box(model, implied, column)
        if row >= 0:
            box_by_row(model, implied, row)
            added = True
    return added


def source_of_box(model: Model, implied: ImpliedBounds, column: int) -> int:
    """The row that implies a column's missing bound, clearly apart from its other one, or -1."""
    lower, upper = model.lower[column], model.upper[column]
    if (lower == -inf) == (upper == inf):
        return -1
    own = lower if upper == inf else upper
    width = implied.upper[column] - own if upper == inf else own - implied.lower[column]
    if not CLEAR_VIOLATION * (1 + fabs(own)) < SPARE * width < SPARE * WIDEST_BOX:
        return -1
    return implied.upper_source[column] if upper == inf else implied.lower_source[column]


def box_by_row(model: Model, implied: ImpliedBounds, row: int) -> None:
    model.journal.begin(BOXING)
    model.journal.write(row)
    model.journal.write(model.length[row])
    for p in range(model.start[row], model.start[row] + model.length[row]):
        column, side = model.other[p], 0
        if source_of_box(model, implied, column) == row:
            lower, upper = model.lower[column], model.upper[column]
            if upper == inf:
                side, upper = AT_UPPER, lower + (1 + SPARE) * (implied.upper[column] - lower)
            else:
                side, lower = AT_LOWER, upper - (1 + SPARE) * (upper - implied.lower[column])
            model.set_bounds(column, lower, upper)
        model.journal.write(column)
        model.journal.write(model.value[p])
        model.journal.write(side)


def undo_boxing(recovery: Recovery) -> None:
    """Only a Farkas vector is changed: a vertex has left the added bounds before any step is undone."""
    row = recovery.read_int()
    length = recovery.read_int()
    entries = recovery.cursor
    dual = 0.0
    for _ in range(length):
        column = recovery.read_int()
        entry = recovery.read()
        if recovery.read_int() == recovery.status[column] != BASIC:
            dual += recovery.reduced_cost[column] / entry
    if dual == 0:
        return
    recovery.cursor = entries
    for _ in range(length):
        column = recovery.read_int()
        term = recovery.read() * dual
        side = recovery.read_int()
        recovery.reduced_cost[column] = difference(recovery.reduced_cost[column], term, CANCELLATION)
        recovery.rest_by_sign(column)
        if side:
            recovery.status[column] = AT_LOWER + AT_UPPER - side
    recovery.reduced_cost[row] = difference(recovery.reduced_cost[row], -dual, CANCELLATION)
    recovery.rest_by_sign(row)
