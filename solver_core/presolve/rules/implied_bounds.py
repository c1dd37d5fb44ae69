"""Bounds that one line implies for the lines that cross it, and the rules that follow from them.

A row bounds its columns' values. A column that cannot reach its upper bound has `d >= 0`, and likewise
below, which bounds the duals of its rows. From these:

- a row whose activity cannot leave its bounds is redundant;
- a row whose activity cannot reach its bounds proves the program infeasible;
- a column whose reduced cost cannot change sign is dominated, and rests at a bound.

An implied bound rests on the model's own bounds alone, and remembers the line it came from. It serves only
while that line stays, and never against it. Longer chains of reasoning can close a circle, and so turn an
infeasible or unbounded program into one with an optimum.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf, isinf

    from asynplex.solver_core.numerics.arrays import Doubles, Ints
    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        BOUND_CANCELLATION,
        CLEAR_VIOLATION,
        DOMINATED_COLUMN,
        IMPLIED_ROW,
        NO_LIMIT,
    )
    from asynplex.solver_core.presolve.model import Model, excess
    from asynplex.solver_core.presolve.rules.dual_fixing import MANY, NONE, sole_obstacle
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.implied_equation import bind_obstacle
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row
    from asynplex.solver_core.sparse.memory import Arena


class ImpliedBounds:
    """Bounds on each column's value and each row's dual. A source of -1 stands for the model itself.

    `needless` holds `AT_LOWER | AT_UPPER` for a column whose own bounds were both absent or implied at the
    last sweep. That is a hint for aggregation, which must check again.

    `suspect` marks the columns that cross a row with an implied bound on its dual: no other can be dominated
    unless dual fixing would find it. `pressing` lists the columns that one inequality alone holds back.
    """

    arena: Arena
    lower: Doubles
    upper: Doubles
    lower_source: Ints
    upper_source: Ints
    needless: Ints
    suspect: Ints
    pressing: Ints

    def __init__(self, lines: int) -> None:
        self.arena = Arena()
        self.lower = self.arena.blank_doubles(lines)
        self.upper = self.arena.blank_doubles(lines)
        self.lower_source = self.arena.blank_ints(lines)
        self.upper_source = self.arena.blank_ints(lines)
        self.needless = self.arena.ints(lines)
        self.suspect = self.arena.ints(lines)
        self.pressing = self.arena.blank_ints(lines)
        self.pressing_count = 0

    def sweep(self, model: Model) -> None:
        if not model.running():
            return
        self.reset(model)
        for row in range(model.columns, model.lines):
            if model.length[row] > 0 and model.has_activity(row):
                self.bound_values(model, row, 1.0)
                self.bound_values(model, row, -1.0)
        for row in range(model.columns, model.lines):
            if model.length[row] > 0 and not model.hopeless:
                self.examine_row(model, row)
        if not model.running():
            return
        for column in range(model.columns):
            if model.length[column] > 0:
                if self.is_open(model, column, 1.0):
                    self.bound_duals(model, column, 1.0)
                if self.is_open(model, column, -1.0):
                    self.bound_duals(model, column, -1.0)
        self.fix_dominated_columns(model)
        for k in range(self.pressing_count):
            column = self.pressing[k]
            bind_obstacle(model, column, 1.0 if model.cost[column] < 0 else -1.0)

    def reset(self, model: Model) -> None:
        columns, lines = model.columns, model.lines
        for column in range(columns):
            lower, upper = model.lower[column], model.upper[column]
            self.lower[column], self.upper[column] = lower, upper
            self.needless[column] = AT_LOWER * (lower == -inf) | AT_UPPER * (upper == inf)
        for row in range(columns, lines):
            self.lower[row], self.upper[row] = dual_signs(model, row)
        for line in range(lines):
            self.lower_source[line] = self.upper_source[line] = -1
        self.pressing_count = 0

    def note_lower(self, line: int, bound: float, source: int) -> None:
        if self.lower[line] < bound:
            self.lower[line], self.lower_source[line] = bound, source

    def note_upper(self, line: int, bound: float, source: int) -> None:
        if self.upper[line] > bound:
            self.upper[line], self.upper_source[line] = bound, source

    def bound_values(self, model: Model, row: int, sign: float) -> None:
        """What a row implies for each of its columns, from its upper bound if `sign` is positive."""
        bound = model.upper[row] if sign > 0 else -model.lower[row]
        top = model.least_top[row] if sign > 0 else -model.most_top[row]
        rest = model.least_rest[row] if sign > 0 else -model.most_rest[row]
        if bound == inf or rest == -inf or excess(top, rest + model.span[row], bound) < 0:
            return
        model.work += model.length[row]
        for p in range(model.start[row], model.start[row] + model.length[row]):
            column, entry = model.other[p], sign * model.value[p]
            low = entry * (model.lower[column] if entry > 0 else model.upper[column])
            if low == top:
                room, size = bound - rest, fabs(rest)
            elif top > -inf:
                room, size = bound - top - (rest - low), fabs(top)
            else:
                continue
            high = entry * (model.upper[column] if entry > 0 else model.lower[column])
            if room > high + BOUND_CANCELLATION * max(size, fabs(bound)):
                continue
            if entry > 0:
                self.note_upper(column, room / entry, row)
                self.needless[column] |= AT_UPPER
            else:
                self.note_lower(column, room / entry, row)
                self.needless[column] |= AT_LOWER
            if top == -inf:  # only the one unbounded term is bounded by the others
                return

    def is_open(self, model: Model, column: int, direction: float) -> bool:
        """Whether the column never meets a bound of its own in this direction."""
        own = model.upper[column] if direction > 0 else -model.lower[column]
        implied = self.upper[column] if direction > 0 else -self.lower[column]
        return own == inf or implied < own - CLEAR_VIOLATION * (1 + fabs(own))

    def bound_duals(self, model: Model, column: int, direction: float) -> None:
        """`direction * d >= 0`, and only a row that blocks the direction can add to that."""
        first, last = model.start[column], model.start[column] + model.length[column]
        obstacle = sole_obstacle(model, column, direction)
        if obstacle == MANY:
            return
        if obstacle != NONE:
            first, last = obstacle, obstacle + 1
            row = model.other[obstacle]
            if model.cost[column] * direction < 0 and model.lower[row] < model.upper[row]:
                self.pressing[self.pressing_count] = column
                self.pressing_count += 1
        for p in range(first, last):
            bound = model.cost[column] / model.value[p]
            if model.value[p] * direction > 0:
                self.note_upper(model.other[p], bound, column)
            else:
                self.note_lower(model.other[p], bound, column)

    def greatest_sum(self, model: Model, line: int, sign: float) -> tuple[float, float]:
        """The most that `sign` times the line's entries times what crosses them can sum to.

        The size of the largest term comes with it, as the scale of its rounding error.
        """
        total = size = 0.0
        for p in range(model.start[line], model.start[line] + model.length[line]):
            other, entry = model.other[p], sign * model.value[p]
            bound = self.upper[other] if entry > 0 else self.lower[other]
            source = self.upper_source[other] if entry > 0 else self.lower_source[other]
            if source >= 0 and (source == line or model.gone[source]):
                lower, upper = own_bounds(model, other)
                bound = upper if entry > 0 else lower
            if isinf(bound):
                return inf, 0.0
            total += entry * bound
            size = max(size, fabs(entry * bound))
        return total, size

    def stays_below(self, model: Model, line: int, sign: float, limit: float) -> bool:
        total, size = self.greatest_sum(model, line, sign)
        return total <= limit + BOUND_CANCELLATION * size

    def examine_row(self, model: Model, row: int) -> None:
        model.work += model.length[row]
        lower, upper = model.lower[row], model.upper[row]
        if (
            lower < upper
            and (upper == inf or self.stays_below(model, row, 1.0, upper))
            and (lower == -inf or self.stays_below(model, row, -1.0, -lower))
        ):
            drop_row(model, row, IMPLIED_ROW)
        elif not (lower > -inf and self.refute_if_short(model, row, 1.0, lower)) and upper < inf:
            self.refute_if_short(model, row, -1.0, -upper)

    def refute_if_short(self, model: Model, row: int, sign: float, needed: float) -> bool:
        """Prove infeasibility if `sign` times the row clearly cannot rise to `needed`.

        Each implied bound brings its source into the proof, with the multiplier that cancels that column.
        The shortfall must be clear even when it is shared among all these rows.
        """
        total, size = self.greatest_sum(model, row, sign)
        if not model.conflicts(needed, total):
            return False
        weight = 1.0 + self.add_sources(model, row, sign, False)
        if not model.conflicts(size + (needed - total) / weight, size):
            return False
        model.refute(row, sign)
        self.add_sources(model, row, sign, True)
        return True

    def add_sources(self, model: Model, row: int, sign: float, to_proof: bool) -> float:
        """Returns the sum of the sizes of the sources' multipliers."""
        weight = 0.0
        for p in range(model.start[row], model.start[row] + model.length[row]):
            column, entry = model.other[p], sign * model.value[p]
            source = self.upper_source[column] if entry > 0 else self.lower_source[column]
            if source >= 0 and source != row and not model.gone[source]:
                q = model.start[column]
                while model.other[q] != source:
                    q += 1
                model.work += q - model.start[column]
                weight += fabs(entry / model.value[q])
                if to_proof:
                    model.refute(source, -entry / model.value[q])
        return weight

    def fix_dominated_columns(self, model: Model) -> None:
        for row in range(model.columns, model.lines):
            if self.lower_source[row] >= 0 or self.upper_source[row] >= 0:
                for p in range(model.start[row], model.start[row] + model.length[row]):
                    self.suspect[model.other[p]] = True
        for column in range(model.columns):
            if self.suspect[column]:
                self.suspect[column] = False
                self.fix_if_dominated(model, column)

    def fix_if_dominated(self, model: Model, column: int) -> None:
        model.work += model.length[column]
        cost = model.cost[column]
        if model.lower[column] > -NO_LIMIT and self.stays_below(model, column, 1.0, cost):
            fix_column(model, column, AT_LOWER, DOMINATED_COLUMN)
        elif model.upper[column] < NO_LIMIT and self.stays_below(model, column, -1.0, -cost):
            fix_column(model, column, AT_UPPER, DOMINATED_COLUMN)


def needless_sides(model: Model, column: int, wanted: int) -> int:
    """Which of a column's bounds are absent, or enforced by a row. The search ends once it has `wanted`."""
    sides = AT_LOWER * (model.lower[column] == -inf) | AT_UPPER * (model.upper[column] == inf)
    model.work += model.length[column]
    for p in range(model.start[column], model.start[column] + model.length[column]):
        if sides & wanted == wanted:
            break
        row = model.other[p]
        if model.has_activity(row):
            sides |= model.implied_sides(row, column, model.value[p], model.lower[row], model.upper[row])
    return sides


def own_bounds(model: Model, line: int) -> tuple[float, float]:
    """A column's bounds, or the signs that a row's bounds allow its dual."""
    if line < model.columns:
        return model.lower[line], model.upper[line]
    return dual_signs(model, line)


def dual_signs(model: Model, row: int) -> tuple[float, float]:
    return -inf if model.upper[row] < inf else 0.0, inf if model.lower[row] > -inf else 0.0
