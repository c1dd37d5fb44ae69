"""Added bounds: a column whose cost favours a missing bound is given one that its rows imply, with a margin.

Such a column is dual infeasible in the logical basis. With the bound, the dual method can start there and
needs no phase 1. Substitution makes many such columns, because it changes costs. No feasible point reaches an
added bound, so no optimal basis uses one. A Farkas vector may, and postsolve then replaces the bound by the
row that implied it.

One column's bound often follows only from another's, so every column with a single bound gets a second, pass
by pass. The caller keeps only the bounds that the costs favour. No rule may run after this one.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import (
        ADDED_BOUNDS,
        AT_LOWER,
        AT_UPPER,
        BASIC,
        CANCELLATION,
        CLEAR_VIOLATION,
    )
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.implied_bounds import ImpliedBounds

MAX_PASSES = 8
MAX_IDLE_PASSES = 2  # consecutive passes that may leave the number of dual infeasibilities unchanged
MARGIN = 0.01  # the share by which the implied range is widened
MAX_RANGE = 1e7  # a column at a more distant bound would cost the other values their accuracy


def add_implied_bounds(model: Model) -> bool:
    """Returns whether any dual infeasible column got a bound."""
    at_first = remaining = count_dual_infeasible(model)
    implied = ImpliedBounds(model.lines)
    with cython.nogil:
        implied.reset(model)
        for row in range(model.columns, model.lines):
            model.changed[row] = True
        idle = 0
        for _ in range(MAX_PASSES):
            if (
                remaining == 0
                or idle == MAX_IDLE_PASSES
                or not model.may_continue()
                or not add_bounds_once(model, implied)
            ):
                break
            left = count_dual_infeasible(model)
            remaining, idle = left, idle + 1 if left == remaining else 0
    if model.stack.out_of_memory:
        raise MemoryError("not enough memory to presolve")
    return remaining < at_first


def count_dual_infeasible(model: Model) -> int:
    count = 0
    for column in range(model.columns):
        cost, lower, upper = model.cost[column], model.lower[column], model.upper[column]
        if model.length[column] > 0 and (lower == -inf) != (upper == inf):
            count += cost > 0 if lower == -inf else cost < 0
    return count


def add_bounds_once(model: Model, implied: ImpliedBounds) -> bool:
    """Make one pass, in which each new bound depends only on bounds from earlier passes."""
    for row in range(model.columns, model.lines):
        if model.changed[row] and model.length[row] > 0:
            model.changed[row] = False
            if model.stale_entries[row] > 0:
                model.compute_activity(row)
            implied.bound_values(model, row, 1.0)
            implied.bound_values(model, row, -1.0)
    added = False
    for column in range(model.columns):
        row = implying_row(model, implied, column)
        if row >= 0:
            add_bounds_from_row(model, implied, row)
            added = True
    return added


def implying_row(model: Model, implied: ImpliedBounds, column: int) -> int:
    """The row that implies a column's missing bound, clearly apart from its other one, or -1."""
    lower, upper = model.lower[column], model.upper[column]
    if (lower == -inf) == (upper == inf):
        return -1
    own = lower if upper == inf else upper
    width = implied.upper[column] - own if upper == inf else own - implied.lower[column]
    if not CLEAR_VIOLATION * (1 + fabs(own)) < MARGIN * width < MARGIN * MAX_RANGE:
        return -1
    return implied.upper_source[column] if upper == inf else implied.lower_source[column]


def add_bounds_from_row(model: Model, implied: ImpliedBounds, row: int) -> None:
    model.stack.begin(ADDED_BOUNDS)
    model.stack.write(row)
    model.stack.write(model.length[row])
    for p in range(model.start[row], model.start[row] + model.length[row]):
        column, side = model.other[p], 0
        if implying_row(model, implied, column) == row:
            lower, upper = model.lower[column], model.upper[column]
            if upper == inf:
                side, upper = AT_UPPER, lower + (1 + MARGIN) * (implied.upper[column] - lower)
            else:
                side, lower = AT_LOWER, upper - (1 + MARGIN) * (upper - implied.lower[column])
            model.set_bounds(column, lower, upper)
        model.stack.write(column)
        model.stack.write(model.value[p])
        model.stack.write(side)


def undo_added_bounds(postsolve: Postsolve) -> None:
    """Only a Farkas vector is changed: a vertex has left the added bounds before any step is undone."""
    row = postsolve.read_int()
    length = postsolve.read_int()
    entries = postsolve.cursor
    dual = 0.0
    for _ in range(length):
        column = postsolve.read_int()
        entry = postsolve.read()
        if postsolve.read_int() == postsolve.status[column] != BASIC:
            dual += postsolve.reduced_cost[column] / entry
    if dual == 0:
        return
    postsolve.cursor = entries
    for _ in range(length):
        column = postsolve.read_int()
        term = postsolve.read() * dual
        side = postsolve.read_int()
        postsolve.reduced_cost[column] = difference(postsolve.reduced_cost[column], term, CANCELLATION)
        postsolve.set_status_by_sign(column)
        if side:
            postsolve.status[column] = AT_LOWER + AT_UPPER - side
    postsolve.reduced_cost[row] = difference(postsolve.reduced_cost[row], -dual, CANCELLATION)
    postsolve.set_status_by_sign(row)
