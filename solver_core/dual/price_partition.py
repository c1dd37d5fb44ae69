"""One thread's part of a dense pivot row: the columns from `low` to `high`.

Row i of A has its entries in those columns from `first[i]` to `end[i]`. However the columns are partitioned,
each product is summed in the same order.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.dual.row_loops import add_row
from cython.cimports.libc.string import memset

from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.threads.preemption import Preemption
from asynplex.solver_core.threads.thread_pool import Job

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.sparse.packed_vector import PackedVector
    from asynplex.solver_core.sparse.row_matrix import RowMatrix
    from asynplex.solver_core.sparse.vector import SparseVector


class DualPricePartition(Job):
    """A job that prices `vector` into its part of `row`.

    It is part `number` of `count`, which all have about the same number of entries.
    """

    def __init__(self, rows: RowMatrix, number: int, count: int) -> None:
        super().__init__("PRICE")
        self.arena = Arena()
        self.rows = rows
        self.preemption = Preemption()
        self.vector: SparseVector | None = None
        self.row: PackedVector | None = None
        self.has_logicals = number == 0
        self.low, self.high = self.boundary(number, count), self.boundary(number + 1, count)
        self.first, self.end = self.entries_from(self.low), self.entries_from(self.high)

    def boundary(self, number: int, count: int) -> int:
        start, columns, j = self.rows.matrix.start, self.rows.matrix.columns, 0
        while number < count and start[j] < start[columns] * (1.0 * number / count):
            j += 1
        return j if number < count else columns

    def entries_from(self, column: int) -> Ints:
        start = self.rows.start
        if column == 0 or column == self.rows.matrix.columns:
            return start if column == 0 else start + 1
        first = self.arena.blank_ints(self.rows.matrix.rows)
        for i in range(self.rows.matrix.rows):
            first[i] = start[i]
            while first[i] < start[i + 1] and self.rows.column[first[i]] < column:
                first[i] += 1
        return first

    def run(self) -> int:
        if self.row is None or self.vector is None:
            return 0
        dense, listed, x, first = self.row.value, self.vector.index, self.vector.value, self.first
        memset(dense + self.low, 0, 8 * (self.high - self.low))
        for k in range(self.vector.count):
            i = listed[k]
            add_row(
                dense, x[i], self.rows.column + first[i], self.rows.value + first[i], self.end[i] - first[i]
            )
            if k & 63 == 63:
                self.preemption.after(64.0 * self.work / self.vector.count)
        if self.has_logicals:
            logicals = dense + self.rows.matrix.columns
            for i in range(self.vector.size):
                logicals[i] = -x[i]
        return 0
