"""Aggregation: a column whose bounds its rows imply is substituted out, if that adds few entries.

A free column singleton is the case with nothing to add. The pivot row is an equation, or the one row that
stops the column from improving the objective: that row binds at some optimum, so it may be made one. The
column's bound on its worse side need then only follow from that equation.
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
        LONE_PIVOT_THRESHOLD,
        NO_LIMIT,
        PIVOT_THRESHOLD,
    )
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.dual_fixing import NONE, sole_obstacle
    from asynplex.solver_core.presolve.rules.implied_bounds import ImpliedBounds, needless_sides
    from asynplex.solver_core.presolve.rules.implied_equation import make_equation
    from asynplex.solver_core.presolve.rules.substitution import (
        mark_line,
        search_length,
        stays_in_range,
        substitute,
        unmark_line,
    )

MOST_FILL = 10  # entries that one aggregation may add, net of those it removes
MOST_UPDATES = 400  # coefficients that one substitution may change


def aggregate_all(model: Model, implied: ImpliedBounds) -> None:
    """Substitutions that shrink the matrix go first, as the others would lengthen their rows."""
    for attempt in range(2):
        for column in range(model.columns):
            if implied.needless[column] == AT_LOWER | AT_UPPER and model.length[column] and model.running():
                aggregate(model, column, MOST_FILL if attempt else -2)


def aggregate(model: Model, column: int, most_fill: int) -> bool:
    sides = needless_sides(model, column, AT_LOWER | AT_UPPER)
    falling = binding_obstacle(model, column, -1.0) if sides & AT_LOWER else NONE
    rising = binding_obstacle(model, column, 1.0) if sides & AT_UPPER else NONE
    if sides == AT_LOWER | AT_UPPER:
        pivot = choose_pivot(model, column, falling, rising)
    else:
        pivot = falling if sides == AT_LOWER else rising
        if pivot < 0 or not frees_when_binding(model, column, pivot, sides):
            return False
    if pivot < 0 or not adds_little(model, model.other[pivot], column, most_fill):
        return False
    if not stays_in_range(model, pivot):
        return False
    make_equation(model, pivot, -1.0 if pivot == falling else 1.0)
    substitute(model, pivot, FREE_COLUMN_SINGLETON if model.length[column] == 1 else AGGREGATION)
    return True


def binding_obstacle(model: Model, column: int, direction: float) -> int:
    """The position of the one row that stops the column, if to go that far is no loss. Otherwise negative."""
    if model.cost[column] * direction > 0:
        return NONE
    obstacle = sole_obstacle(model, column, direction)
    if obstacle >= 0 and model.cost[column] == 0:
        limit = model.upper if model.value[obstacle] * direction > 0 else model.lower
        if fabs(limit[model.other[obstacle]]) >= NO_LIMIT:
            return NONE
    return obstacle


def frees_when_binding(model: Model, column: int, obstacle: int, side: int) -> bool:
    """Whether the row that holds a column back on one side would, as an equation, imply its other bound."""
    row, entry = model.other[obstacle], model.value[obstacle]
    if not model.has_activity(row):
        return False
    bound = model.upper[row] if (entry > 0) == (side == AT_UPPER) else model.lower[row]
    if model.implied_sides(row, column, entry, bound, bound) | side != AT_LOWER | AT_UPPER:
        return False
    return is_stable(model, obstacle, model.length[column], model.largest(column))


def choose_pivot(model: Model, column: int, falling: int, rising: int) -> int:
    """The position of the shortest equation or sole obstacle with a stable pivot, or -1."""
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


def is_stable(model: Model, pivot: int, column_length: int, column_peak: float) -> bool:
    """A pivot that is large in its row or in its column bounds the growth of the coefficients."""
    row, size = model.other[pivot], fabs(model.value[pivot])
    if not model.has_activity(row) or size < LONE_PIVOT_THRESHOLD * model.row_peak(row):
        return False
    return column_length == 1 or size >= PIVOT_THRESHOLD * min(model.row_peak(row), column_peak)


def adds_little(model: Model, row: int, column: int, most_fill: int) -> bool:
    width, height = model.length[row] - 1, model.length[column] - 1
    if min(width, height) <= 1:
        return True
    if width > MOST_UPDATES // height:
        return False
    fill = width * height - (width + height + 1)
    if fill <= most_fill:
        return True
    by_row = search_length(model, column) <= search_length(model, row)
    source, guide = (row, column) if by_row else (column, row)
    mark_line(model, source)
    model.mark[guide] = 0
    for q in range(model.start[guide], model.start[guide] + model.length[guide]):
        target = model.other[q]
        if target != source:
            model.work += model.length[target]
            for p in range(model.start[target], model.start[target] + model.length[target]):
                fill -= 1 if model.mark[model.other[p]] else 0
    unmark_line(model, source)
    return fill <= most_fill
