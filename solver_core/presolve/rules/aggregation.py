"""Aggregation: an implied free column is substituted out, if that causes little fill.

A column is implied free if its rows imply both its bounds. A free column singleton is the case with no fill.
The pivot row is an equation, or the only row that locks the column in its improving direction. Such a row
binds at some optimum, so it may be made an equation. The column's bound in the other direction then only has
to follow from that equation.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.presolve.constants import (
        AGGREGATION,
        AT_LOWER,
        AT_UPPER,
        FREE_COLUMN_SINGLETON,
        HUGE_BOUND,
        PIVOT_THRESHOLD,
        SINGLETON_PIVOT_THRESHOLD,
    )
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.dual_fixing import NONE, sole_lock
    from asynplex.solver_core.presolve.rules.implied_bounds import ImpliedBounds, implied_free_sides
    from asynplex.solver_core.presolve.rules.implied_equation import make_equation
    from asynplex.solver_core.presolve.rules.substitution import (
        mark_line,
        search_length,
        stays_in_range,
        substitute,
        unmark_line,
    )

MAX_FILL = 10  # entries that one aggregation may add, net of those it removes
MAX_UPDATES = 400  # coefficients that one substitution may change


def aggregate_all(model: Model, implied: ImpliedBounds) -> None:
    """Substitutions that shrink the matrix go first, as the others would lengthen their rows."""
    for attempt in range(2):
        for column in range(model.columns):
            if (
                implied.free_sides[column] == AT_LOWER | AT_UPPER
                and model.length[column]
                and model.may_continue()
            ):
                aggregate(model, column, MAX_FILL if attempt else -2)


def aggregate(model: Model, column: int, max_fill: int) -> bool:
    sides = implied_free_sides(model, column, AT_LOWER | AT_UPPER)
    falling = binding_lock(model, column, -1.0) if sides & AT_LOWER else NONE
    rising = binding_lock(model, column, 1.0) if sides & AT_UPPER else NONE
    if sides == AT_LOWER | AT_UPPER:
        pivot = choose_pivot(model, column, falling, rising)
    else:
        pivot = falling if sides == AT_LOWER else rising
        if pivot < 0 or not is_implied_free_as_equation(model, column, pivot, sides):
            return False
    if pivot < 0 or not has_small_fill(model, model.other[pivot], column, max_fill):
        return False
    if not stays_in_range(model, pivot):
        return False
    make_equation(model, pivot, -1.0 if pivot == falling else 1.0)
    substitute(model, pivot, FREE_COLUMN_SINGLETON if model.length[column] == 1 else AGGREGATION)
    return True


def binding_lock(model: Model, column: int, direction: float) -> int:
    """The position of the only row that locks the column in a direction that does not raise the cost.

    It is negative if there is no such row.
    """
    if model.cost[column] * direction > 0:
        return NONE
    lock = sole_lock(model, column, direction)
    if lock >= 0 and model.cost[column] == 0:
        limit = model.upper if model.value[lock] * direction > 0 else model.lower
        if fabs(limit[model.other[lock]]) >= HUGE_BOUND:
            return NONE
    return lock


def is_implied_free_as_equation(model: Model, column: int, lock: int, side: int) -> bool:
    """Whether the row that locks a column on one side would, as an equation, imply its other bound."""
    row, entry = model.other[lock], model.value[lock]
    if not model.has_activity(row):
        return False
    bound = model.upper[row] if (entry > 0) == (side == AT_UPPER) else model.lower[row]
    if model.implied_sides(row, column, entry, bound, bound) | side != AT_LOWER | AT_UPPER:
        return False
    return is_stable(model, lock, model.length[column], model.largest(column))


def choose_pivot(model: Model, column: int, falling: int, rising: int) -> int:
    """The position of the shortest equation or binding lock that has a stable pivot, or -1."""
    largest = model.largest(column)
    best, shortest = -1, model.lines
    model.work += model.length[column]
    for p in range(model.start[column], model.start[column] + model.length[column]):
        row = model.other[p]
        if model.length[row] >= shortest:
            continue
        if model.lower[row] < model.upper[row] and p != falling and p != rising:
            continue
        if is_stable(model, p, model.length[column], largest):
            best, shortest = p, model.length[row]
    return best


def is_stable(model: Model, pivot: int, column_length: int, column_max: float) -> bool:
    """A pivot that is large in its row or in its column bounds the growth of the coefficients."""
    row, size = model.other[pivot], fabs(model.value[pivot])
    if not model.has_activity(row) or size < SINGLETON_PIVOT_THRESHOLD * model.row_max(row):
        return False
    return column_length == 1 or size >= PIVOT_THRESHOLD * min(model.row_max(row), column_max)


def has_small_fill(model: Model, row: int, column: int, max_fill: int) -> bool:
    width, height = model.length[row] - 1, model.length[column] - 1
    if min(width, height) <= 1:
        return True
    if width > MAX_UPDATES // height:
        return False
    fill = width * height - (width + height + 1)
    if fill <= max_fill:
        return True
    by_row = search_length(model, column) <= search_length(model, row)
    source, cross_line = (row, column) if by_row else (column, row)
    mark_line(model, source)
    model.mark[cross_line] = 0
    for q in range(model.start[cross_line], model.start[cross_line] + model.length[cross_line]):
        target = model.other[q]
        if target != source:
            model.work += model.length[target]
            for p in range(model.start[target], model.start[target] + model.length[target]):
                fill -= 1 if model.mark[model.other[p]] else 0
    unmark_line(model, source)
    return fill <= max_fill
