"""The program as presolve edits it, with a queue of the lines that have changed.

Every rule reasons only from the bounds that the model holds at that moment. Each step is therefore valid
on its own, and no two steps can justify each other in a circle.

A row's activity lies between `least` and `most`, which leave out `least_infinite` and `most_infinite`
unbounded terms, and `peak` is its largest coefficient. They are summed afresh and never updated, so they
gather no error. They are valid after `measure`, or when `has_activity` says so.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.arrays import FloatArray, IndexArray
    from asynplex.solver_core.memory import Arena
    from asynplex.solver_core.presolve.constants import AT_LOWER, AT_UPPER, CLEAR_VIOLATION, ROUNDING
    from asynplex.solver_core.presolve.journal import Journal
    from asynplex.solver_core.presolve.matrix import Matrix
    from asynplex.solver_core.program import LinearProgram

WORK_PER_ITEM = 200  # entries that presolve may visit for each entry and line of the program
CREDIT_PER_REQUEST = 16  # entries of a changed row that one request for its activity pays for


class Abandon:
    """Lets another thread end a `presolve`, which then returns None. An event that needs no GIL to read."""

    def __init__(self) -> None:
        self.requested = False

    def set(self) -> None:
        self.requested = True

    def is_set(self) -> bool:
        return self.requested


class Model(Matrix):
    """`hopeless` says that the program is infeasible or unbounded."""

    def __init__(self, program: LinearProgram, abandon: Abandon) -> None:
        entries = len(program.value)
        Matrix.__init__(self, program.columns, program.rows, entries)
        arena, lines = self.arena, self.lines
        self.journal = Journal(2 * entries + 4 * lines)
        self.abandon = abandon
        self.cost = arena.load_doubles(program.cost, self.columns)
        self.lower = arena.load_doubles(program.lower, lines)
        self.upper = arena.load_doubles(program.upper, lines)
        self.offset = program.offset
        self.gone = arena.ints(lines)
        self.remaining = lines
        self.hopeless = False
        self.work_limit = WORK_PER_ITEM * (entries + lines + 1000)
        self.queue = arena.ints(lines)
        self.queued = arena.ints(lines)
        self.head = self.waiting = 0
        self.debt = arena.ints(lines)
        self.least = arena.doubles(lines)
        self.most = arena.doubles(lines)
        self.peak = arena.doubles(lines)
        self.least_infinite = arena.ints(lines)
        self.most_infinite = arena.ints(lines)

        scratch = Arena()
        start = scratch.load_ints(program.start, self.columns + 1, 0, entries + 1)
        index = scratch.load_ints(program.index, entries, 0, lines - self.columns)
        value = scratch.load_doubles(program.value, entries)
        for column in range(self.columns):
            if start[column] > start[column + 1]:
                raise ValueError(f"column {column} ends before it starts")
        with cython.nogil:
            distinct = self.fill(start, index, value, cython.address(self.abandon.requested))
            for line in range(lines):
                self.touch(line)
                lower, upper = self.lower[line], self.upper[line]
                if lower > upper or lower == inf or upper == -inf:
                    self.hopeless = True
        if not distinct:
            raise ValueError("a column has two entries in one row")

    def running(self) -> bool:
        """Rules may stop between any two steps: the model and the journal then still match."""
        if self.hopeless or self.exhausted or self.journal.exhausted or self.abandon.requested:
            return False
        return self.work < self.work_limit

    def touch(self, line: int) -> None:
        """Note that a line has changed."""
        if self.debt[line] == 0:
            self.debt[line] = self.length[line] + 1
        if not self.queued[line]:
            self.queued[line] = True
            tail = self.head + self.waiting
            self.queue[tail if tail < self.lines else tail - self.lines] = line
            self.waiting += 1

    def next_touched(self) -> int:
        line = self.queue[self.head]
        self.head = self.head + 1 if self.head + 1 < self.lines else 0
        self.waiting -= 1
        self.queued[line] = False
        return line

    def remove_line(self, line: int) -> None:
        self.work += self.length[line]
        while self.length[line] > 0:
            last = self.start[line] + self.length[line] - 1
            self.touch(self.other[last])
            self.remove_entry(last)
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
        if lower > old_upper + CLEAR_VIOLATION or upper < old_lower - CLEAR_VIOLATION:
            self.hopeless = True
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
            return False
        if self.debt[row] > 0:
            self.measure(row)
        return True

    def measure(self, row: int) -> None:
        least = most = peak = 0.0
        least_infinite, most_infinite = 0, 0
        for p in range(self.start[row], self.start[row] + self.length[row]):
            entry, column = self.value[p], self.other[p]
            first, second = entry * self.lower[column], entry * self.upper[column]
            low, high = min(first, second), max(first, second)
            least_infinite += low == -inf
            most_infinite += high == inf
            least += 0.0 if low == -inf else low
            most += 0.0 if high == inf else high
            peak = max(peak, fabs(entry))
        self.least[row], self.least_infinite[row] = least, least_infinite
        self.most[row], self.most_infinite[row] = most, most_infinite
        self.peak[row] = peak
        self.debt[row] = 0
        self.work += self.length[row]

    def implied_bounds(self, row: int, column: int, entry: float) -> tuple[float, float]:
        """What a row, whose activity must be valid, and the bounds of its other columns imply for one."""
        first, second = entry * self.lower[column], entry * self.upper[column]
        low, high = min(first, second), max(first, second)
        floor, ceiling = -inf, inf
        if self.least_infinite[row] == (low == -inf):
            others = self.least[row] - (0.0 if low == -inf else low + ROUNDING * fabs(low))
            ceiling = (self.upper[row] - others) / fabs(entry)
        if self.most_infinite[row] == (high == inf):
            others = self.most[row] - (0.0 if high == inf else high - ROUNDING * fabs(high))
            floor = (self.lower[row] - others) / fabs(entry)
        if entry > 0:
            return floor, ceiling
        return -ceiling, -floor

    def export(self) -> tuple[IndexArray, IndexArray, IndexArray, FloatArray]:
        """The lines that are left, and then their matrix by column with rows in order."""
        scratch = Arena()
        kept = scratch.ints(self.remaining)
        start = scratch.ints(self.remaining + 1)
        free = scratch.ints(self.columns)
        index = scratch.ints(self.entries)
        value = scratch.doubles(self.entries)
        columns, rows = 0, 0
        with cython.nogil:
            for column in range(self.columns):
                if not self.gone[column]:
                    kept[columns] = column
                    free[column] = start[columns]
                    start[columns + 1] = start[columns] + self.length[column]
                    columns += 1
            for row in range(self.columns, self.lines):
                if not self.gone[row]:
                    for p in range(self.start[row], self.start[row] + self.length[row]):
                        column = self.other[p]
                        index[free[column]], value[free[column]] = rows, self.value[p]
                        free[column] += 1
                    kept[columns + rows] = row
                    rows += 1
        return (
            scratch.export_ints(kept, self.remaining),
            scratch.export_ints(start, columns + 1),
            scratch.export_ints(index, self.entries),
            scratch.export_doubles(value, self.entries),
        )

    def export_vectors(self) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        """Costs, lower and upper bounds, those of removed lines included, and the offset."""
        return (
            self.arena.export_doubles(self.cost, self.columns),
            self.arena.export_doubles(self.lower, self.lines),
            self.arena.export_doubles(self.upper, self.lines),
            self.offset,
        )


def difference(first: float, second: float, cancellation: float) -> float:
    """`first - second`, or zero if all that is left is rounding error."""
    result = first - second
    return 0.0 if fabs(result) < cancellation * fabs(first) else result
