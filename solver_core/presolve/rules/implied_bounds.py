"""Implied bounds on column values and on row duals, and the reductions that follow from them.

A row implies bounds on the values of its columns. A column that cannot reach its upper bound has `d >= 0`,
and one that cannot reach its lower bound has `d <= 0`. That implies bounds on the duals of its rows. Then:

- a row whose activity cannot leave its bounds is redundant;
- a row whose activity cannot reach its bounds proves the program infeasible;
- a column whose reduced cost cannot change sign is dominated, and is fixed at a bound.

An implied bound depends only on the model's own bounds, and records the line that implied it, its source. It
is used only while that line remains, and never to remove that line. Longer chains of reasoning can be
circular, and so turn an infeasible or unbounded program into one with an optimum.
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
        HUGE_BOUND,
        IMPLIED_ROW,
    )
    from asynplex.solver_core.presolve.model import Model, excess
    from asynplex.solver_core.presolve.rules.dual_fixing import MANY, NONE, sole_lock
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.implied_equation import bind_sole_lock
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row
    from asynplex.solver_core.sparse.memory import Arena


class ImpliedBounds:
    """The tightest known bounds on each column's value and each row's dual.

    A source of -1 means that the bound is the model's own. `free_sides` has the sides on which a column's own
    bound was absent or implied in the last pass. That is a hint for aggregation, which must check again.

    `may_be_dominated` marks the columns with an entry in a row whose dual has an implied bound. Dual fixing
    finds every other dominated column. `singly_locked` lists the columns that just one inequality locks in
    their improving direction.
    """

    arena: Arena
    lower: Doubles
    upper: Doubles
    lower_source: Ints
    upper_source: Ints
    free_sides: Ints
    may_be_dominated: Ints
    singly_locked: Ints

    def __init__(self, lines: int) -> None:
        self.arena = Arena()
        self.lower = self.arena.blank_doubles(lines)
        self.upper = self.arena.blank_doubles(lines)
        self.lower_source = self.arena.blank_ints(lines)
        self.upper_source = self.arena.blank_ints(lines)
        self.free_sides = self.arena.ints(lines)
        self.may_be_dominated = self.arena.ints(lines)
        self.singly_locked = self.arena.blank_ints(lines)
        self.singly_locked_count = 0
        self.is_first_pass = True

    def run_pass(self, model: Model) -> None:
        if not model.may_continue():
            return
        self.reset(model)
        for row in range(model.columns, model.lines):
            if model.length[row] > 0 and model.has_activity(row):
                self.bound_values(model, row, 1.0)
                self.bound_values(model, row, -1.0)
        for row in range(model.columns, model.lines):
            if model.length[row] > 0 and model.lower[row] < model.upper[row]:
                self.drop_if_redundant(model, row)
        if self.is_first_pass:  # later passes would cost as much each, and seldom find a conflict
            self.is_first_pass = False
            self.find_unreachable_row(model)
        if not model.may_continue():
            return
        for column in range(model.columns):
            if model.length[column] > 0:
                if self.is_never_at_bound(model, column, 1.0):
                    self.bound_duals(model, column, 1.0)
                if self.is_never_at_bound(model, column, -1.0):
                    self.bound_duals(model, column, -1.0)
        self.fix_dominated_columns(model)
        for k in range(self.singly_locked_count):
            column = self.singly_locked[k]
            bind_sole_lock(model, column, 1.0 if model.cost[column] < 0 else -1.0)

    def reset(self, model: Model) -> None:
        columns, lines = model.columns, model.lines
        for column in range(columns):
            lower, upper = model.lower[column], model.upper[column]
            self.lower[column], self.upper[column] = lower, upper
            self.free_sides[column] = AT_LOWER * (lower == -inf) | AT_UPPER * (upper == inf)
        for row in range(columns, lines):
            self.lower[row], self.upper[row] = dual_signs(model, row)
        for line in range(lines):
            self.lower_source[line] = self.upper_source[line] = -1
        self.singly_locked_count = 0

    def note_lower(self, line: int, bound: float, source: int) -> None:
        if self.lower[line] < bound:
            self.lower[line], self.lower_source[line] = bound, source

    def note_upper(self, line: int, bound: float, source: int) -> None:
        if self.upper[line] > bound:
            self.upper[line], self.upper_source[line] = bound, source

    def bound_values(self, model: Model, row: int, sign: float) -> None:
        """Note the bounds that a row implies for its columns, using its upper bound if `sign` is positive."""
        bound = model.upper[row] if sign > 0 else -model.lower[row]
        dominant = model.min_dominant[row] if sign > 0 else -model.max_dominant[row]
        residual = model.min_residual[row] if sign > 0 else -model.max_residual[row]
        if bound == inf or residual == -inf or excess(dominant, residual + model.term_range[row], bound) < 0:
            return
        model.work += model.length[row]
        for p in range(model.start[row], model.start[row] + model.length[row]):
            column, entry = model.other[p], sign * model.value[p]
            low = entry * (model.lower[column] if entry > 0 else model.upper[column])
            if low == dominant:
                room, size = bound - residual, fabs(residual)
            elif dominant > -inf:
                room, size = bound - dominant - (residual - low), fabs(dominant)
            else:
                continue
            high = entry * (model.upper[column] if entry > 0 else model.lower[column])
            if room > high + BOUND_CANCELLATION * max(size, fabs(bound)):
                continue
            if entry > 0:
                self.note_upper(column, room / entry, row)
                self.free_sides[column] |= AT_UPPER
            else:
                self.note_lower(column, room / entry, row)
                self.free_sides[column] |= AT_LOWER
            if dominant == -inf:  # only the one unbounded term is bounded by the others
                return

    def is_never_at_bound(self, model: Model, column: int, direction: float) -> bool:
        """Whether the column can never reach a bound of its own in this direction."""
        own = model.upper[column] if direction > 0 else -model.lower[column]
        implied = self.upper[column] if direction > 0 else -self.lower[column]
        return own == inf or implied < own - CLEAR_VIOLATION * (1 + fabs(own))

    def bound_duals(self, model: Model, column: int, direction: float) -> None:
        """Note the bounds on duals that follow from `direction * d >= 0`, if at most one row is a lock."""
        first, last = model.start[column], model.start[column] + model.length[column]
        lock = sole_lock(model, column, direction)
        if lock == MANY:
            return
        if lock != NONE:
            first, last = lock, lock + 1
            row = model.other[lock]
            if model.cost[column] * direction < 0 and model.lower[row] < model.upper[row]:
                self.singly_locked[self.singly_locked_count] = column
                self.singly_locked_count += 1
        for p in range(first, last):
            bound = model.cost[column] / model.value[p]
            if model.value[p] * direction > 0:
                self.note_upper(model.other[p], bound, column)
            else:
                self.note_lower(model.other[p], bound, column)

    def greatest_sum(self, model: Model, line: int, sign: float) -> tuple[float, float]:
        """An upper bound on `sign` times a row's activity, or on `sign` times a column's `aᵀy`.

        The magnitude of the largest term is returned with it, as the scale of its rounding error.
        """
        total = size = 0.0
        for p in range(model.start[line], model.start[line] + model.length[line]):
            other, entry = model.other[p], sign * model.value[p]
            bound = self.upper[other] if entry > 0 else self.lower[other]
            source = self.upper_source[other] if entry > 0 else self.lower_source[other]
            if source >= 0 and (source == line or model.deleted[source]):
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

    def drop_if_redundant(self, model: Model, row: int) -> None:
        model.work += model.length[row]
        lower, upper = model.lower[row], model.upper[row]
        if upper < inf and not self.stays_below(model, row, 1.0, upper):
            return
        if lower > -inf and not self.stays_below(model, row, -1.0, -lower):
            return
        drop_row(model, row, IMPLIED_ROW)

    def find_unreachable_row(self, model: Model) -> None:
        for row in range(model.columns, model.lines):
            if model.length[row] > 0:
                lower, upper = model.lower[row], model.upper[row]
                if lower > -inf and self.prove_if_unreachable(model, row, 1.0, lower):
                    return
                if upper < inf and self.prove_if_unreachable(model, row, -1.0, -upper):
                    return

    def prove_if_unreachable(self, model: Model, row: int, sign: float, needed: float) -> bool:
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
        model.add_to_proof(row, sign)
        self.add_sources(model, row, sign, True)
        return True

    def add_sources(self, model: Model, row: int, sign: float, to_proof: bool) -> float:
        """Sum the magnitudes of the sources' multipliers. With `to_proof`, also add them to the proof."""
        weight = 0.0
        for p in range(model.start[row], model.start[row] + model.length[row]):
            column, entry = model.other[p], sign * model.value[p]
            source = self.upper_source[column] if entry > 0 else self.lower_source[column]
            if source >= 0 and source != row and not model.deleted[source]:
                q = model.start[column]
                while model.other[q] != source:
                    q += 1
                model.work += q - model.start[column]
                weight += fabs(entry / model.value[q])
                if to_proof:
                    model.add_to_proof(source, -entry / model.value[q])
        return weight

    def fix_dominated_columns(self, model: Model) -> None:
        for row in range(model.columns, model.lines):
            if self.lower_source[row] >= 0 or self.upper_source[row] >= 0:
                for p in range(model.start[row], model.start[row] + model.length[row]):
                    self.may_be_dominated[model.other[p]] = True
        for column in range(model.columns):
            if self.may_be_dominated[column]:
                self.may_be_dominated[column] = False
                self.fix_if_dominated(model, column)

    def fix_if_dominated(self, model: Model, column: int) -> None:
        model.work += model.length[column]
        cost = model.cost[column]
        if model.lower[column] > -HUGE_BOUND and self.stays_below(model, column, 1.0, cost):
            fix_column(model, column, AT_LOWER, DOMINATED_COLUMN)
        elif model.upper[column] < HUGE_BOUND and self.stays_below(model, column, -1.0, -cost):
            fix_column(model, column, AT_UPPER, DOMINATED_COLUMN)


def implied_free_sides(model: Model, column: int, wanted: int) -> int:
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
