"""The second stage of INVERT: sparse elimination of the nucleus, until what is left is dense.

Each pivot has few other entries in its row and column (Markowitz's merit, their product, bounds the fill),
among those that are at least the threshold's share of the `largest` in their column. Columns hold values;
rows hold only their pattern.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.dense_loops import largest_finite_of
from cython.cimports.libc.math import fabs

from asynplex.solver_core.factor.count_lists import CountLists
from asynplex.solver_core.numerics.tolerances import DROP
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.factor.elimination import Elimination
    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.sparse.matrix import Matrix

SEARCH_LIMIT = 4  # rows and columns to examine for each pivot
DENSE = 0.3  # the density at which the dense stage takes over
SCANS_BEFORE_HASHING = 10  # items of long lines that are scanned, for each entry of the active submatrix
HASHED_UPDATE = 30  # how many entries a plain update passes in the time that a hashed one takes for one


class Markowitz:
    """A right-looking sparse LU factorisation with threshold pivoting."""

    def __init__(self, matrix: Matrix, elimination: Elimination) -> None:
        self.arena = Arena()
        self.matrix = matrix
        self.elimination = elimination
        self.rows = CountLists(self.matrix.rows, False)
        self.columns = CountLists(self.matrix.rows, True)
        self.largest = self.arena.doubles(self.matrix.rows)
        self.multiplier = self.arena.doubles(self.matrix.rows)  # by row; zero between pivots
        self.pivot_rows = self.arena.ints(self.matrix.rows)  # the rows that have a multiplier
        self.seen = self.arena.ints(self.matrix.rows)  # equals `visit` for rows of the column being updated
        self.visit = 0
        self.entries = 0
        self.best_row = self.best_column = self.best_merit = -1

    def eliminate(self, basic: Ints, row_count: Ints, column_count: Ints) -> int:
        """Pivot until the rest, left in `columns`, is empty, singular or dense. Returns 1 if it is dense."""
        self.load(basic, row_count, column_count)
        empty_rows = empty_columns = 0
        while self.elimination.steps < self.elimination.size and not self.elimination.is_stopped():
            empty_rows += self.rows.unlink_empty()
            empty_columns += self.columns.unlink_empty()
            left = self.elimination.size - self.elimination.steps
            height, width = left - empty_rows, left - empty_columns
            if min(height, width) > 8 and self.entries > DENSE * height * width:
                return 1
            if self.rows.scanned > SCANS_BEFORE_HASHING * self.entries:
                self.elimination.work += self.rows.hash_long_lines(self.entries // max(height, 1), left)
            if self.columns.scanned > SCANS_BEFORE_HASHING * self.entries:
                self.elimination.work += self.columns.hash_long_lines(self.entries // max(width, 1), left)
            if not self.choose_pivot():
                break
            self.pivot_on(self.best_row, self.best_column)
        return 0

    def load(self, basic: Ints, row_count: Ints, column_count: Ints) -> int:
        step_of_row = self.elimination.step_of_row
        self.rows.reset(self.elimination.size - self.elimination.steps)
        self.columns.reset(self.elimination.size - self.elimination.steps)
        self.entries = self.visit = 0
        self.largest_loaded = 0.0
        for row in range(self.elimination.size):
            if step_of_row[row] < 0:
                self.rows.open(row, row_count[row])
                self.seen[row] = 0
        for column in range(self.elimination.size):
            if self.elimination.step_of_position[column] >= 0:
                continue
            self.columns.open(column, column_count[column])
            end, largest = self.columns.start[column], 0.0
            for e in range(self.matrix.start[basic[column]], self.matrix.start[basic[column] + 1]):
                row = self.matrix.index[e]
                if step_of_row[row] < 0:
                    self.columns.index[end] = row
                    self.columns.value[end] = self.matrix.value[e]
                    largest = max(largest, fabs(self.columns.value[end]))
                    end += 1
                    self.rows.append(row, column)
            self.columns.length[column] = end - self.columns.start[column]
            self.largest[column], self.largest_loaded = largest, max(self.largest_loaded, largest)
            self.entries += self.columns.length[column]
            self.columns.link(column)
            if not largest > self.elimination.negligible:
                self.discard_column(column)
        for row in range(self.elimination.size):
            if step_of_row[row] < 0:
                self.rows.link(row)
        self.elimination.work += 15.0 * self.entries
        return 0

    def discard_column(self, column: int) -> int:
        """Empty a column that depends on the others, so that its rounding errors cause no fill."""
        first = self.columns.start[column]
        for e in range(first, first + self.columns.length[column]):
            self.rows.remove(self.columns.index[e], column)
            self.rows.link(self.columns.index[e])
        self.entries -= self.columns.length[column]
        self.columns.length[column] = 0
        self.columns.link(column)
        return 0

    def choose_pivot(self) -> bool:
        """Search the shortest rows and columns. A row with no pivot is left out until it changes."""
        self.best_merit = -1
        searched = 0
        for length in range(1, self.elimination.size - self.elimination.steps + 1):
            ideal = cython.cast(cython.long, length - 1) * (length - 1)
            column = self.columns.first[length]
            while column >= 0:
                following = self.columns.next[column]
                self.search_column(column)
                searched += 1
                if self.best_merit >= 0 and (searched >= SEARCH_LIMIT or self.best_merit <= ideal):
                    return True
                column = following
            row = self.rows.first[length]
            while row >= 0:
                following = self.rows.next[row]
                self.search_row(row)
                searched += 1
                if self.best_merit >= 0 and (
                    searched >= SEARCH_LIMIT or self.best_merit <= ideal + length - 1
                ):
                    return True
                row = following
        return self.best_merit >= 0

    def search_column(self, column: int) -> None:
        first, length = self.columns.start[column], cython.cast(cython.long, self.columns.length[column])
        least = self.elimination.threshold * self.largest[column]
        for e in range(first, first + length):
            row = self.columns.index[e]
            merit = (length - 1) * (self.rows.length[row] - 1)
            if fabs(self.columns.value[e]) >= least and (merit < self.best_merit or self.best_merit < 0):
                self.best_row, self.best_column, self.best_merit = row, column, merit
        if self.best_merit < 0:  # hashed updates have left `largest` too high
            self.largest[column] = largest_finite_of(self.columns.value + first, length)
            if not self.largest[column] > self.elimination.negligible:
                self.discard_column(column)
            elif self.largest[column] < least:
                self.search_column(column)

    def search_row(self, row: int) -> None:
        first, length = self.rows.start[row], cython.cast(cython.long, self.rows.length[row])
        has_no_pivot = True
        for k in range(first, first + length):
            column = self.rows.index[k]
            merit = (length - 1) * (self.columns.length[column] - 1)
            if 0 <= self.best_merit <= merit:
                has_no_pivot = False
                continue
            e = self.columns.find(column, row)
            if fabs(self.columns.value[e]) >= self.elimination.threshold * self.largest[column]:
                self.best_row, self.best_column, self.best_merit = row, column, merit
                has_no_pivot = False
        if has_no_pivot:
            self.rows.unlink(row)

    def pivot_on(self, row: int, column: int) -> int:
        pivot = self.columns.remove(column, row)
        self.rows.remove(row, column)
        self.columns.unlink(column)
        self.rows.unlink(row)
        count, width = self.columns.length[column], self.rows.length[row]
        self.elimination.add_pivot(row, column, pivot)
        self.elimination.reserve(count + width)
        self.entries -= count + width + 1
        self.elimination.work += 150.0 + 30.0 * (count + width)

        for k in range(count):
            e = self.columns.start[column] + k
            other = self.columns.index[e]
            self.elimination.add_entry(other, column, self.columns.value[e])
            self.multiplier[other] = self.columns.value[e] / pivot
            self.pivot_rows[k] = other
            self.rows.remove(other, column)
            if self.rows.length[other] + width > self.rows.room[other]:
                self.rows.make_room(other, width)
        for k in range(width):
            other = self.rows.index[self.rows.start[row] + k]
            factor = self.columns.remove(other, row)
            self.elimination.add_entry(row, other, factor)
            if self.columns.length[other] + count >= self.columns.room[other]:
                self.columns.make_room(other, count)
            if self.columns.is_hashed(other):
                self.update_hashed_column(other, factor, count)
            else:
                self.update_column(other, factor, count)
        for k in range(count):
            self.multiplier[self.pivot_rows[k]] = 0.0
            self.rows.link(self.pivot_rows[k])
        return 0

    def update_column(self, column: int, factor: float, count: int) -> int:
        """Subtract `factor` times the multipliers. Entries that cancel go, and fill comes in."""
        self.visit += 1
        index, value, first = self.columns.index, self.columns.value, self.columns.start[column]
        multiplier, seen, visit, drop = self.multiplier, self.seen, self.visit, DROP
        end, largest = first, 0.0
        for e in range(first, first + self.columns.length[column]):
            row = index[e]
            updated = value[e] - factor * multiplier[row]
            seen[row] = visit
            if fabs(updated) > drop:
                index[end], value[end] = row, updated
                largest = max(largest, fabs(updated))
                end += 1
            else:
                self.rows.remove(row, column)
                self.rows.link(row)
        kept = end
        for k in range(count):
            index[end] = self.pivot_rows[k]
            end += seen[self.pivot_rows[k]] != visit
        for e in range(kept, end):
            row = index[e]
            value[e] = -factor * multiplier[row]
            largest = max(largest, fabs(value[e]))
            self.rows.append(row, column)
        self.elimination.work += 2.0 * (end - first) + count
        self.entries += end - first - self.columns.length[column]
        self.columns.length[column] = end - first
        self.largest[column] = largest
        self.columns.link(column)
        if not largest > self.elimination.negligible:
            self.discard_column(column)
        return 0

    def update_hashed_column(self, column: int, factor: float, count: int) -> int:
        """Like `update_column`, but it visits only the entries that change, so `largest` can only grow."""
        if self.columns.length[column] < HASHED_UPDATE * (count + 1) or self.columns.table.room <= count:
            self.columns.hashed[column] = 0
            return self.update_column(column, factor, count)
        for k in range(count):
            row = self.pivot_rows[k]
            e = self.columns.find(column, row)
            if e < 0:
                e = self.columns.start[column] + self.columns.length[column]
                self.columns.append(column, row)
                self.columns.value[e] = 0.0
                self.rows.append(row, column)
                self.entries += 1
            self.columns.value[e] = self.columns.value[e] - factor * self.multiplier[row]
            self.largest[column] = max(self.largest[column], fabs(self.columns.value[e]))
            if fabs(self.columns.value[e]) <= DROP:
                self.columns.remove(column, row)
                self.rows.remove(row, column)
                self.entries -= 1
        self.elimination.work += HASHED_UPDATE * (count + 1.0)
        self.columns.link(column)
        return 0
