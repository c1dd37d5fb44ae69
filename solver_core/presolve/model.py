"""The program as presolve edits it, with a queue of the lines that have changed.

Every rule reasons only from the bounds that the model holds at that moment. Each step is therefore valid
on its own, and no two steps can justify each other in a circle.

A row's activity lies between `least_top + least_rest` and `most_top + most_rest`. The top is the term of
greatest size. It is kept apart so that the sum of the others loses nothing to it, be it 1e18 or infinite.
Where both rests are infinite the row implies nothing, and the summing stops. `span` is the widest range of
one term. All are summed afresh and never updated, so they gather no error. They are valid after `measure`,
or when `has_activity` says so.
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
        NO_LIMIT,
    )
    from asynplex.solver_core.presolve.journal import Journal
    from asynplex.solver_core.presolve.matrix import Matrix
    from asynplex.solver_core.sparse.matrix import Matrix as ByColumn
    from asynplex.solver_core.sparse.memory import Arena
    from asynplex.solver_core.threads.stop_flag import StopFlag

WORK_PER_ITEM = 200  # entries that presolve may visit for each entry and line of the program
CREDIT_PER_REQUEST = 16  # entries of a changed row that one request for its activity pays for


class Model(Matrix):
    """`hopeless` says that the program is infeasible.

    A rule that finds so takes no step, and leaves the proof in `farkas`, which has a multiplier for each row.

    Bounds that conflict, but not clearly, are taken to meet. To err that way is safe, since the answer is
    proved on the original, whereas to give up on a feasible program loses every reduction.

    `changed` is set with each touch of a line, and cleared by the search for parallel lines.
    `deferred` is set when a request for a row's activity is turned down.
    """

    work_limit: int

    def __init__(self, program: LinearProgram, stop: StopFlag) -> None:
        source = cython.declare(ByColumn, program.matrix)  # checked, and needed again to prove the answer
        entries = cython.declare(cython.Py_ssize_t, source.nonzeros - source.rows)
        Matrix.__init__(self, source.columns, source.rows, entries)
        arena, lines = self.arena, self.lines
        self.journal = Journal(2 * entries + 4 * lines)
        self.stop, self.next_clock_reading = stop, 0.0
        self.cost = arena.load_doubles(program.cost, self.columns)
        self.lower = arena.load_doubles(program.lower, lines)
        self.upper = arena.load_doubles(program.upper, lines)
        self.offset = program.offset
        self.gone = arena.ints(lines)
        self.remaining = lines
        self.hopeless = False
        self.farkas = arena.doubles(lines)
        self.work_limit = WORK_PER_ITEM * (entries + lines + 1000)
        self.queue = arena.blank_ints(lines)
        self.queued = arena.blank_ints(lines)
        self.changed = arena.blank_ints(lines)
        self.debt = arena.blank_ints(lines)
        self.least_top = arena.blank_doubles(lines)
        self.least_rest = arena.blank_doubles(lines)
        self.most_top = arena.blank_doubles(lines)
        self.most_rest = arena.blank_doubles(lines)
        self.span = arena.blank_doubles(lines)
        self.peak = arena.blank_doubles(lines)
        self.deferred = False
        with cython.nogil:
            self.fill(source.start, source.index, source.value, self.stop)
            self.queue_all()
            self.survey_bounds()
            self.survey_sizes(source.value, entries)

    def queue_all(self) -> None:
        lines = self.lines
        self.head, self.waiting = 0, lines
        for line in range(lines):
            self.queue[line] = line
            self.queued[line] = self.changed[line] = True
            self.debt[line] = self.length[line] + 1

    def survey_bounds(self) -> None:
        largest = 0.0
        for line in range(self.lines):
            lower, upper = self.lower[line], self.upper[line]
            if lower > upper or lower == inf or upper == -inf:
                self.hopeless = True
            if largest < fabs(lower) < NO_LIMIT:
                largest = fabs(lower)
            if largest < fabs(upper) < NO_LIMIT:
                largest = fabs(upper)
        self.clear_conflict = max(CLEAR_VIOLATION, BOUND_NOISE * largest)

    def survey_sizes(self, value: Doubles, entries: int) -> None:
        smallest, largest, cost = inf, 0.0, 0.0
        for p in range(entries):
            size = fabs(value[p])
            smallest, largest = min(smallest, size if size else inf), max(largest, size)
        for column in range(self.columns):
            cost = max(cost, fabs(self.cost[column]))
        self.smallest_entry, self.largest_entry, self.largest_cost = smallest, largest, cost

    def conflicts(self, lower: float, upper: float) -> bool:
        """Whether `lower` is clearly above `upper`."""
        return lower - upper > self.clear_conflict + CANCELLATION * min(fabs(lower), fabs(upper))

    def refute(self, row: int, multiplier: float) -> None:
        """Add a row to the proof. A positive multiplier says that it cannot rise to its lower bound."""
        self.hopeless = True
        self.farkas[row] += multiplier

    def refutes(self, row: int, variable: int, ratio: float, lower: float, upper: float) -> bool:
        """Whether a variable clearly cannot keep the bounds set by a row, in which it has this entry."""
        is_short = self.conflicts(lower, self.upper[variable])
        if not (is_short or self.conflicts(self.lower[variable], upper)):
            return False
        sign = 1.0 if is_short else -1.0
        self.refute(row, sign / ratio)
        if variable >= self.columns:
            self.refute(variable, -sign)
        return True

    def running(self) -> bool:
        """Rules may stop between any two steps: the model and the journal then still match."""
        if self.hopeless or self.exhausted or self.journal.exhausted:
            return False
        if self.stop.poll(self.work, cython.address(self.next_clock_reading)):
            return False
        return self.work < self.work_limit

    def touch(self, line: int) -> None:
        """Note that a line has changed."""
        self.changed[line] = True
        if self.debt[line] == 0:
            self.debt[line] = self.length[line] + 1
        if not self.queued[line]:
            self.queued[line] = True
            tail = self.head + self.waiting
            self.queue[tail if tail < self.lines else tail - self.lines] = line
            self.waiting += 1

    def next_touched(self) -> int:
        """The line that has waited longest, or -1 if none waits or the rules must stop."""
        while self.waiting > 0 and self.running():
            line = self.queue[self.head]
            self.head = self.head + 1 if self.head + 1 < self.lines else 0
            self.waiting -= 1
            self.work += 1
            self.queued[line] = False
            if not self.gone[line]:
                return line
        return -1

    def remove_line(self, line: int) -> None:
        self.work += self.length[line]
        for p in range(self.start[line] + self.length[line] - 1, self.start[line] - 1, -1):
            self.touch(self.other[p])
        self.clear(line)
        self.gone[line] = True
        self.remaining -= 1

    def set_bounds(self, variable: int, lower: float, upper: float) -> None:
        self.lower[variable] = lower
        self.upper[variable] = upper
        self.touch(variable)
        self.work += self.length[variable]
        for p in range(self.start[variable], self.start[variable] + self.length[variable]):
            self.touch(self.other[p])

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
        """Measure a changed row once enough requests have paid for it: a long row must not cost its
        length each time one of its columns changes."""
        if self.debt[row] > CREDIT_PER_REQUEST:
            self.debt[row] -= CREDIT_PER_REQUEST
            self.deferred = True
            return False
        if self.debt[row] > 0:
            self.measure(row)
        return True

    def measure(self, row: int) -> None:
        least_top = least_rest = most_top = most_rest = span = 0.0
        for p in range(self.start[row], self.start[row] + self.length[row]):
            entry, column = self.value[p], self.other[p]
            first, second = entry * self.lower[column], entry * self.upper[column]
            low, high = min(first, second), max(first, second)
            span = max(span, high - low)
            if fabs(low) > fabs(least_top):
                low, least_top = least_top, low
            if fabs(high) > fabs(most_top):
                high, most_top = most_top, high
            least_rest += low
            most_rest += high
            if least_rest == -inf and most_rest == inf:
                break
        self.least_top[row], self.least_rest[row] = least_top, least_rest
        self.most_top[row], self.most_rest[row] = most_top, most_rest
        self.span[row] = span
        self.peak[row] = -1.0
        self.debt[row] = 0
        self.work += self.length[row]

    def row_peak(self, row: int) -> float:
        """The largest coefficient of a row, whose activity must be valid."""
        if self.peak[row] < 0:
            self.peak[row] = self.largest(row)
        return self.peak[row]

    def implied_sides(self, row: int, column: int, entry: float, lower: float, upper: float) -> int:
        """Which of a column's bounds the others enforce, if the row stays between `lower` and `upper`.

        The row's activity must be valid.
        """
        first, second = entry * self.lower[column], entry * self.upper[column]
        low, high = min(first, second), max(first, second)
        sides = 0
        if is_held(low, high, self.least_top[row], self.least_rest[row], upper):
            sides |= AT_UPPER if entry > 0 else AT_LOWER
        if is_held(-high, -low, -self.most_top[row], -self.most_rest[row], -lower):
            sides |= AT_LOWER if entry > 0 else AT_UPPER
        return sides

    def export(self) -> tuple[IndexArray, IndexArray, IndexArray, FloatArray]:
        """The lines that are left, and then their matrix by column with rows in order."""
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
                if not self.gone[column]:
                    kept[columns] = column
                    free[column] = start[columns]
                    start[columns + 1] = start[columns] + self.length[column]
                    columns += 1
            for row in range(self.columns, self.lines):
                if not self.gone[row]:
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
        """By line that is left. It is all zero unless a rule has proved the program infeasible."""
        return self.export_kept(self.farkas, self.lines)

    def export_kept(self, by_line: Doubles, lines: int) -> FloatArray:
        scratch = Arena()
        items, count = scratch.blank_doubles(self.remaining + 1), 0
        for line in range(lines):
            items[count] = by_line[line]
            count += 1 - self.gone[line]
        return scratch.export_doubles(items, count)


def difference(first: float, second: float, cancellation: float) -> float:
    """`first - second`, or zero if all that is left is rounding error."""
    result = first - second
    return 0.0 if fabs(result) < cancellation * fabs(first) else result


def excess(top: float, rest: float, bound: float) -> float:
    """How far `top + rest` is above `bound`, or zero if all that is left is rounding error."""
    result = top + rest - bound
    return 0.0 if fabs(result) < BOUND_CANCELLATION * max(fabs(top), fabs(bound)) else result


def is_held(low: float, high: float, top: float, rest: float, bound: float) -> bool:
    """Whether a term cannot pass `high` in a sum of at most `bound`, whose least value includes `low`."""
    if low == top:
        return excess(rest, high, bound) >= 0
    return excess(top, rest - low + high, bound) >= 0
