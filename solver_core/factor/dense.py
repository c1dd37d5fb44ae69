"""The last stage of INVERT: the dense remainder of the nucleus, by loops that the compiler vectorises.

Column c of `block` is `block[c * order:(c + 1) * order]`; its item r is row `rows[r]`. Columns are taken
shortest first, and each is brought up to date by the earlier ones just before it yields its pivot.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.numerics.dense_loops import subtract_multiple
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from asynplex.solver_core.numerics.tolerances import DROP
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.factor.count_lists import CountLists
    from asynplex.solver_core.factor.elimination import Elimination
    from asynplex.solver_core.numerics.arrays import Doubles


class DenseBlock:
    """A left-looking dense LU factorisation of what the Markowitz stage leaves."""

    def __init__(self, elimination: Elimination) -> None:
        self.arena = Arena()
        self.elimination = elimination
        self.rows = self.arena.ints(self.elimination.size)
        self.positions = self.arena.ints(self.elimination.size)
        self.slot = self.arena.ints(self.elimination.size)  # where each row is loaded
        self.row_length = self.arena.ints(self.elimination.size)  # by row, as loaded
        self.block = self.arena.doubles(0)
        self.order = self.capacity = 0

    def eliminate(self, columns: CountLists) -> int:
        """Pivot in every column that does not depend on the others."""
        count = self.load(columns)
        order, step = self.order, 0
        for c in range(count):
            if step == order or self.elimination.is_stopped():
                break
            position = self.positions[c]
            column = self.block + step * order
            memset(column, 0, 8 * order)
            for e in range(columns.start[position], columns.start[position] + columns.length[position]):
                column[self.slot[columns.index[e]]] = columns.value[e]
            for k in range(step):
                if fabs(column[k]) > DROP:
                    earlier = self.block + k * order
                    subtract_multiple(
                        column + (k + 1), column[k] / earlier[k], earlier + (k + 1), order - k - 1
                    )
                    self.elimination.work += 8.0 + 0.15 * (order - k)
            chosen = self.choose_row(column, step)
            if chosen < 0:
                continue
            self.swap_rows(step, chosen, step + 1)
            self.elimination.add_pivot(self.rows[step], position, column[step])
            self.elimination.reserve(order)
            for r in range(order):
                if r != step and fabs(column[r]) > DROP:
                    self.elimination.add_entry(self.rows[r], position, column[r])
            self.elimination.work += 6.0 * order
            step += 1
        return 0

    def load(self, columns: CountLists) -> int:
        """List the columns by rising length, and the rows of their entries. Returns how many columns."""
        count = self.order = 0
        memset(self.row_length, 0, 4 * self.elimination.size)
        for length in range(1, self.elimination.size - self.elimination.steps + 1):
            position = columns.first[length]
            while position >= 0:
                self.positions[count] = position
                count += 1
                for e in range(columns.start[position], columns.start[position] + length):
                    self.row_length[columns.index[e]] += 1
                position = columns.next[position]
        for row in range(self.elimination.size):
            if self.row_length[row]:
                self.rows[self.order] = row
                self.slot[row] = self.order
                self.order += 1
        if self.order * min(count, self.order) > self.capacity:
            self.capacity = self.order * min(count, self.order)
            self.block = self.arena.resize_doubles(self.block, self.capacity)
        return count

    def choose_row(self, column: Doubles, step: int) -> int:
        """The shortest row whose entry is large enough, or -1."""
        largest = 0.0
        for r in range(step, self.order):
            largest = max(largest, fabs(column[r]))
        chosen, shortest = -1, self.elimination.size + 1
        if largest > self.elimination.negligible:
            for r in range(step, self.order):
                if (
                    fabs(column[r]) >= self.elimination.threshold * largest
                    and self.row_length[self.rows[r]] < shortest
                ):
                    chosen, shortest = r, self.row_length[self.rows[r]]
        return chosen

    def swap_rows(self, first: int, second: int, columns: int) -> None:
        self.rows[first], self.rows[second] = self.rows[second], self.rows[first]
        self.slot[self.rows[first]], self.slot[self.rows[second]] = first, second
        for c in range(columns):
            column = self.block + c * self.order
            column[first], column[second] = column[second], column[first]
