"""The first stage of INVERT: pivots that need no arithmetic, which are most of them in an LP basis.

Logical columns go first, then columns with one entry left, then rows with one entry left. What remains
is the nucleus. `row_count` and `column_count` count entries in rows and columns not yet pivoted on.

Singletons are taken oldest first. Neighbouring steps then seldom depend on each other, so the processor can
overlap them in every later solve.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import fabs

from asynplex.solver_core.numerics.tolerances import SINGULAR
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.factor.elimination import Elimination
    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.sparse.matrix import Matrix


class Singletons:
    """The triangular part of INVERT, which finds the row and column singletons of a basis."""

    def __init__(self, matrix: Matrix, elimination: Elimination) -> None:
        self.arena = Arena()
        self.matrix = matrix
        self.elimination = elimination
        self.row_count = self.arena.ints(self.matrix.rows)
        self.column_count = self.arena.ints(self.matrix.rows)
        self.row_start = self.arena.ints(self.matrix.rows + 1)
        self.row_positions = self.arena.blank_ints(self.matrix.nonzeros)
        self.queue = self.arena.ints(self.matrix.rows)

    def eliminate(self, basic: Ints) -> int:
        """Record these pivots and every entry outside the nucleus. `basic` lists distinct variables."""
        entries = self.pivot_on_logicals(basic)
        self.list_rows(basic)
        self.pivot_on_columns(basic)
        self.pivot_on_rows(basic)
        self.elimination.reserve(entries)
        self.record_entries(basic)
        self.elimination.work += 20.0 * self.matrix.rows + 15.0 * entries
        return 0

    def pivot_on_logicals(self, basic: Ints) -> int:
        """Returns the number of entries in the other columns."""
        entries = 0
        for position in range(self.matrix.rows):
            j = basic[position]
            if j >= self.matrix.columns:
                self.elimination.add_pivot(j - self.matrix.columns, position, -1.0)
            else:
                entries += self.matrix.start[j + 1] - self.matrix.start[j]
        return entries

    def list_rows(self, basic: Ints) -> None:
        """Row i is left with entries at `row_positions[row_start[i]:row_start[i + 1]]`."""
        start, index, step_of_row = self.matrix.start, self.matrix.index, self.elimination.step_of_row
        rows, columns, row_start = self.matrix.rows, self.matrix.columns, self.row_start
        for i in range(rows):
            self.row_count[i] = 0
        for position in range(rows):
            j, count = basic[position], 0
            if j < columns:
                for e in range(start[j], start[j + 1]):
                    self.row_count[index[e]] += 1
                    count += step_of_row[index[e]] < 0
            self.column_count[position] = count
        total = 0
        for i in range(rows):
            total += self.row_count[i]
            row_start[i] = total
        row_start[rows] = total
        for position in range(rows):
            j = basic[position]
            if j < columns:
                for e in range(start[j], start[j + 1]):
                    row_start[index[e]] -= 1
                    self.row_positions[row_start[index[e]]] = position

    def pivot_on_columns(self, basic: Ints) -> None:
        index, value, queue, count = self.matrix.index, self.matrix.value, self.queue, self.column_count
        head = tail = 0
        for position in range(self.matrix.rows):
            queue[tail] = position
            tail += count[position] == 1
        while head < tail:
            position = queue[head]
            head += 1
            if count[position] != 1:
                continue
            e = self.matrix.start[basic[position]]
            while self.elimination.step_of_row[index[e]] >= 0:
                e += 1
            if fabs(value[e]) > SINGULAR:
                self.elimination.add_pivot(index[e], position, value[e])
                for k in range(self.row_start[index[e]], self.row_start[index[e] + 1]):
                    other = self.row_positions[k]
                    count[other] -= 1
                    queue[tail] = other
                    tail += count[other] == 1

    def pivot_on_rows(self, basic: Ints) -> None:
        start, index, queue, count = self.matrix.start, self.matrix.index, self.queue, self.row_count
        step_of_row, head, tail = self.elimination.step_of_row, 0, 0
        for row in range(self.matrix.rows):
            queue[tail] = row
            tail += (count[row] == 1) & (step_of_row[row] < 0)
        while head < tail:
            row = queue[head]
            head += 1
            if count[row] != 1:
                continue
            k = self.row_start[row]
            while self.elimination.step_of_position[self.row_positions[k]] >= 0:
                k += 1
            position = self.row_positions[k]
            j = basic[position]
            e = start[j]
            while index[e] != row:
                e += 1
            if fabs(self.matrix.value[e]) > SINGULAR:
                self.elimination.add_pivot(row, position, self.matrix.value[e])
                for e in range(start[j], start[j + 1]):
                    other = index[e]
                    count[other] -= 1
                    queue[tail] = other
                    tail += (count[other] == 1) & (step_of_row[other] < 0)

    def record_entries(self, basic: Ints) -> None:
        start, index, step_of_row = self.matrix.start, self.matrix.index, self.elimination.step_of_row
        rows, positions, values, count = (
            self.elimination.row,
            self.elimination.position,
            self.elimination.value,
            self.elimination.count,
        )
        for position in range(self.matrix.rows):
            j, step = basic[position], self.elimination.step_of_position[position]
            if j < self.matrix.columns:
                for e in range(start[j], start[j + 1]):
                    rows[count], positions[count], values[count] = index[e], position, self.matrix.value[e]
                    count += step_of_row[index[e]] != step  # equal for the pivot, and within the nucleus
        self.elimination.count = count
