"""The program as presolve edits it, with a queue of the rows and columns that have changed.

Every rule reasons only from the bounds that the model holds at that moment. Each step is therefore valid on
its own, and no two steps can justify each other in a circle.

A row's activity lies between `min_dominant + min_residual` and `max_dominant + max_residual`. The dominant
term is the one of greatest magnitude, and the residual is the sum of the others. They are kept apart so that
a term of 1e18 or infinity does not round the others away. If both residuals are infinite the row implies
nothing, and the summing stops. `term_range` is the widest range of any one term. These sums are always
recomputed and never updated, so they gather no error. They are valid after `compute_activity`, or when
`has_activity` returns True.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray
    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        BOUND_CANCELLATION,
        BOUND_NOISE,
        CANCELLATION,
        CLEAR_VIOLATION,
        HUGE_BOUND,
    )
    from asynplex.solver_core.presolve.matrix import DynamicMatrix
    from asynplex.solver_core.presolve.postsolve_stack import PostsolveStack
    from asynplex.solver_core.sparse.matrix import Matrix
    from asynplex.solver_core.sparse.memory import Arena
    from asynplex.solver_core.threads.stop_flag import StopFlag

WORK_PER_ITEM = 200  # entries that presolve may visit for each entry and line of the program
ENTRIES_PER_REQUEST = 16  # a changed row's activity is recomputed after one request for this many entries


class Model(DynamicMatrix):
    """The matrix, costs and bounds of the partly reduced program.

    A rule that finds the program `infeasible` takes no step, and leaves a multiplier for each row in
    `farkas`. Bounds that conflict only slightly are treated as equal. That is safe, because the answer is
    verified on the original program, whereas wrongly declaring a program infeasible would lose every
    reduction.

    `changed` is set by `mark_changed`, and cleared by the search for parallel lines. `stale_entries` is
    positive for a row whose activity is out of date. `deferred` says that `has_activity` has refused to
    recompute one.
    """

    work_limit: int

    def __init__(self, program: LinearProgram, stop: StopFlag) -> None:
        source = cython.declare(Matrix, program.matrix)  # validated once, and used again to verify the answer
        entries = cython.declare(cython.Py_ssize_t, source.nonzeros - source.rows)
        DynamicMatrix.__init__(self, source.columns, source.rows, entries)
        arena, lines = self.arena, self.lines
        self.stack = PostsolveStack(2 * entries + 4 * lines)
        self.stop, self.next_clock_reading = stop, 0.0
        self.cost = arena.load_doubles(program.cost, self.columns)
        self.lower = arena.load_doubles(program.lower, lines)
        self.upper = arena.load_doubles(program.upper, lines)
        self.offset = program.offset
        self.deleted = arena.ints(lines)
        self.remaining = lines
        self.infeasible = False
        self.farkas = arena.doubles(lines)
        self.work_limit = WORK_PER_ITEM * (entries + lines + 1000)
        self.queue = arena.blank_ints(lines)
        self.queued = arena.blank_ints(lines)
        self.changed = arena.blank_ints(lines)
        self.stale_entries = arena.blank_ints(lines)
        self.min_dominant = arena.blank_doubles(lines)
        self.min_residual = arena.blank_doubles(lines)
        self.max_dominant = arena.blank_doubles(lines)
        self.max_residual = arena.blank_doubles(lines)
        self.term_range = arena.blank_doubles(lines)
        self.max_entry = arena.blank_doubles(lines)
        self.deferred = False
        with cython.nogil:
            self.fill(source.start, source.index, source.value, self.stop)
            self.queue_all()
            self.scan_bounds()
            self.scan_magnitudes(source.value, entries)

    def queue_all(self) -> None:
        lines = self.lines
        self.head, self.waiting = 0, lines
        for line in range(lines):
            self.queue[line] = line
            self.queued[line] = self.changed[line] = True
            self.stale_entries[line] = self.length[line] + 1

    def scan_bounds(self) -> None:
        largest = 0.0
        for line in range(self.lines):
            lower, upper = self.lower[line], self.upper[line]
            if lower > upper or lower == inf or upper == -inf:
                self.infeasible = True
            if largest < fabs(lower) < HUGE_BOUND:
                largest = fabs(lower)
            if largest < fabs(upper) < HUGE_BOUND:
                largest = fabs(upper)
        self.conflict_tolerance = max(CLEAR_VIOLATION, BOUND_NOISE * largest)

    def scan_magnitudes(self, value: Doubles, entries: int) -> None:
        smallest, largest, cost = inf, 0.0, 0.0
        for p in range(entries):
            size = fabs(value[p])
            smallest, largest = min(smallest, size if size else inf), max(largest, size)
        for column in range(self.columns):
            cost = max(cost, fabs(self.cost[column]))
        self.smallest_entry, self.largest_entry, self.largest_cost = smallest, largest, cost

    def conflicts(self, lower: float, upper: float) -> bool:
        """Whether `lower` is clearly above `upper`."""
        return lower - upper > self.conflict_tolerance + CANCELLATION * min(fabs(lower), fabs(upper))

    def add_to_proof(self, row: int, multiplier: float) -> None:
        """Add a row to the proof. A positive multiplier says that it cannot rise to its lower bound."""
        self.infeasible = True
        self.farkas[row] += multiplier

    def proves_infeasible(self, row: int, variable: int, ratio: float, lower: float, upper: float) -> bool:
        """Whether the bounds that a row implies for a variable conflict with its own. If so, record it.

        The row's activity is `ratio` times the variable, plus any terms that are already in `lower` and
        `upper`.
        """
        is_short = self.conflicts(lower, self.upper[variable])
        if not (is_short or self.conflicts(self.lower[variable], upper)):
            return False
        sign = 1.0 if is_short else -1.0
        self.add_to_proof(row, sign / ratio)
        if variable >= self.columns:
            self.add_to_proof(variable, -sign)
        return True

    def may_continue(self) -> bool:
        """Whether to take another step. The model and the stack are consistent between any two steps."""
        if self.infeasible or self.out_of_memory or self.stack.out_of_memory:
            return False
        if self.work >= self.next_clock_reading:  # tested here too, to save a call for each line
            self.stop.poll(self.work, cython.address(self.next_clock_reading))
        if self.stop.requested:
            return False
        return self.work < self.work_limit

    def mark_changed(self, line: int) -> None:
        """Queue a line for the cheap rules, and mark its activity as out of date."""
        self.changed[line] = True
        if self.stale_entries[line] == 0:
            self.stale_entries[line] = self.length[line] + 1
        if not self.queued[line]:
            self.queued[line] = True
            tail = self.head + self.waiting
            self.queue[tail if tail < self.lines else tail - self.lines] = line
            self.waiting += 1

    def next_changed(self) -> int:
        """The line that has waited longest, or -1 if none waits or the rules must stop."""
        while self.waiting > 0 and self.may_continue():
            line = self.queue[self.head]
            self.head = self.head + 1 if self.head + 1 < self.lines else 0
            self.waiting -= 1
            self.work += 1
            self.queued[line] = False
            if not self.deleted[line]:
                return line
        return -1

    def remove_line(self, line: int) -> None:
        self.work += self.length[line]
        for p in range(self.start[line] + self.length[line] - 1, self.start[line] - 1, -1):
            self.mark_changed(self.other[p])
        self.clear(line)
        self.deleted[line] = True
        self.remaining -= 1

    def set_bounds(self, variable: int, lower: float, upper: float) -> None:
        self.lower[variable] = lower
        self.upper[variable] = upper
        self.mark_changed(variable)
        self.work += self.length[variable]
        for p in range(self.start[variable], self.start[variable] + self.length[variable]):
            self.mark_changed(self.other[p])

    def tighten(self, variable: int, lower: float, upper: float) -> int:
        """Intersect the bounds. Return `AT_LOWER | AT_UPPER`, less each side that stays as it was."""
        old_lower, old_upper = self.lower[variable], self.upper[variable]
        sides = (AT_LOWER if lower > old_lower else 0) | (AT_UPPER if upper < old_upper else 0)
        if sides:
            lower = min(max(lower, old_lower), old_upper)
            upper = max(min(upper, old_upper), old_lower)
            self.set_bounds(variable, lower, upper)
        return sides

    def has_activity(self, row: int) -> bool:
        """Whether the row's activity is valid, after recomputing it if it has been asked for often enough.

        A long row would take quadratic time if it were summed each time that one of its columns changed.
        """
        if self.stale_entries[row] > ENTRIES_PER_REQUEST:
            self.stale_entries[row] -= ENTRIES_PER_REQUEST
            self.deferred = True
            return False
        if self.stale_entries[row] > 0:
            self.compute_activity(row)
        return True

    def compute_activity(self, row: int) -> None:
        min_dominant = min_residual = max_dominant = max_residual = term_range = 0.0
        for p in range(self.start[row], self.start[row] + self.length[row]):
            entry, column = self.value[p], self.other[p]
            first, second = entry * self.lower[column], entry * self.upper[column]
            low, high = min(first, second), max(first, second)
            term_range = max(term_range, high - low)
            if fabs(low) > fabs(min_dominant):
                low, min_dominant = min_dominant, low
            if fabs(high) > fabs(max_dominant):
                high, max_dominant = max_dominant, high
            min_residual += low
            max_residual += high
            if min_residual == -inf and max_residual == inf:
                break
        self.min_dominant[row], self.min_residual[row] = min_dominant, min_residual
        self.max_dominant[row], self.max_residual[row] = max_dominant, max_residual
        self.term_range[row] = term_range
        self.max_entry[row] = -1.0
        self.stale_entries[row] = 0
        self.work += self.length[row]

    def row_max(self, row: int) -> float:
        """The largest coefficient of a row, whose activity must be valid."""
        if self.max_entry[row] < 0:
            self.max_entry[row] = self.largest(row)
        return self.max_entry[row]

    def implied_sides(self, row: int, column: int, entry: float, lower: float, upper: float) -> int:
        """Which of a column's bounds the others enforce, if the row stays between `lower` and `upper`.

        The row's activity must be valid.
        """
        first, second = entry * self.lower[column], entry * self.upper[column]
        low, high = min(first, second), max(first, second)
        sides = 0
        if is_bound_implied(low, high, self.min_dominant[row], self.min_residual[row], upper):
            sides |= AT_UPPER if entry > 0 else AT_LOWER
        if is_bound_implied(-high, -low, -self.max_dominant[row], -self.max_residual[row], -lower):
            sides |= AT_LOWER if entry > 0 else AT_UPPER
        return sides

    def export(self) -> tuple[IndexArray, IndexArray, IndexArray, FloatArray]:
        """The lines that are left, and the `start`, `index` and `value` of their matrix by sorted columns."""
        scratch = Arena()
        kept = scratch.blank_ints(self.remaining)
        start = scratch.blank_ints(self.remaining + 1)
        free = scratch.blank_ints(self.columns)
        index = scratch.blank_ints(self.entries)
        value = scratch.blank_doubles(self.entries)
        columns, rows = 0, 0
        with cython.nogil:
            start[0] = 0
            for column in range(self.columns):
                if not self.deleted[column]:
                    kept[columns] = column
                    free[column] = start[columns]
                    start[columns + 1] = start[columns] + self.length[column]
                    columns += 1
            for row in range(self.columns, self.lines):
                if not self.deleted[row]:
                    for p in range(self.start[row], self.start[row] + self.length[row]):
                        place = free[self.other[p]]
                        free[self.other[p]] = place + 1
                        index[place], value[place] = rows, self.value[p]
                    kept[columns + rows] = row
                    rows += 1
        return (
            scratch.export_ints(kept, self.remaining),
            scratch.export_ints(start, columns + 1),
            scratch.export_ints(index, self.entries),
            scratch.export_doubles(value, self.entries),
        )

    def export_vectors(self) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        """The costs, lower bounds and upper bounds of the lines that are left, and the offset."""
        return (
            self.export_kept(self.cost, self.columns),
            self.export_kept(self.lower, self.lines),
            self.export_kept(self.upper, self.lines),
            self.offset,
        )

    def export_farkas(self) -> FloatArray:
        """The multipliers of the lines that are left. All are zero unless a rule found a conflict."""
        return self.export_kept(self.farkas, self.lines)

    def export_kept(self, by_line: Doubles, lines: int) -> FloatArray:
        scratch = Arena()
        items, count = scratch.blank_doubles(self.remaining + 1), 0
        for line in range(lines):
            items[count] = by_line[line]
            count += 1 - self.deleted[line]
        return scratch.export_doubles(items, count)


def difference(first: float, second: float, cancellation: float) -> float:
    """`first - second`, or zero if all that is left is rounding error."""
    result = first - second
    return 0.0 if fabs(result) < cancellation * fabs(first) else result


def excess(dominant: float, residual: float, bound: float) -> float:
    """How far `dominant + residual` is above `bound`, or zero if the difference is only rounding error."""
    result = dominant + residual - bound
    return 0.0 if fabs(result) < BOUND_CANCELLATION * max(fabs(dominant), fabs(bound)) else result


def is_bound_implied(low: float, high: float, dominant: float, residual: float, bound: float) -> bool:
    """Whether a row's upper `bound` keeps one term, whose range is `low` to `high`, at or below `high`.

    The row's least activity is `dominant + residual`, and includes `low`.
    """
    if low == dominant:
        return excess(residual, high, bound) >= 0
    return excess(dominant, residual - low + high, bound) >= 0
