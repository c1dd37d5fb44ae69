"""PRICE: the pivot row, as the products of a row of B⁻¹ with the variables that may enter.

It goes by rows, through the basic columns too. Keeping those apart would cost about as much as it saved,
and each actor would need a copy of the matrix to itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.dual.row_loops import add_row
from cython.cimports.asynplex.solver_core.numerics.dense_loops import subtract_multiple
from cython.cimports.libc.math import fabs

from asynplex.solver_core.dual.price_partition import DualPricePartition
from asynplex.solver_core.numerics.tolerances import NEGLIGIBLE_RATIO, NOT_ZERO
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from asynplex.solver_core.dual.point import DualPoint
    from asynplex.solver_core.numerics.arrays import Doubles
    from asynplex.solver_core.sparse.row_matrix import RowMatrix
    from asynplex.solver_core.sparse.vector import SparseVector
    from asynplex.solver_core.threads.preemption import Preemption
    from asynplex.solver_core.threads.thread_pool import ThreadPool

DENSE_ROW_WORK = 0.4  # work for each variable, above which the row is stored dense, for vectorised loops


class DualPricer:
    """Computes pivot rows, in sparse or dense form. A dense row may be partitioned among threads."""

    def __init__(
        self, point: DualPoint, rows: RowMatrix, thread_pool: ThreadPool, preemption: Preemption
    ) -> None:
        self.arena = Arena()
        self.point = point
        self.rows = rows
        self.columns, self.variables = self.point.matrix.columns, self.point.matrix.variables
        self.total = self.arena.doubles(self.variables)  # zero between calls
        self.listed = self.arena.blank_ints(2 * self.variables + 1)
        self.thread_pool = thread_pool
        self.preemption = preemption
        self.partitions_by_count: dict[int, list[DualPricePartition]] = {}
        self.partitions: list[DualPricePartition] | None = None  # those of the current row
        self.work = 0.0

    def begin(self, vector: SparseVector) -> PackedVector:
        """Begin the pivot row for this row of B⁻¹. It is complete after `end`."""
        visits, start = 0, self.rows.start
        for k in range(vector.count):
            visits += start[vector.index[k] + 1] - start[vector.index[k]]
        self.work, self.partitions = 50.0 + 8.0 * vector.count, None
        if 1.5 * visits + vector.count > DENSE_ROW_WORK * self.variables:
            row = PackedVector.dense(self.variables, False)
            self.partition(vector, row, 0.8 * visits + 0.1 * self.variables)
            return row
        count = self.scatter_sparse(vector)
        row = PackedVector.new(self.variables, count + vector.count, 1)
        self.gather(count, row)
        self.add_logicals(vector, row)
        self.work += 1.5 * visits + 2.0 * count
        return row

    def partition(self, vector: SparseVector, row: PackedVector, work: float) -> int:
        count = self.thread_pool.partition_count(work)
        if count not in self.partitions_by_count:
            self.partitions_by_count[count] = [
                DualPricePartition(self.rows, number, count) for number in range(count)
            ]
            part = self.partitions_by_count[count][0]  # which runs on the actor's own thread
            part.preemption = self.preemption
        self.partitions = partitions = self.partitions_by_count[count]
        for part in partitions:
            part.vector, part.row, part.work = vector, row, work / count
            if not part.has_logicals:
                self.thread_pool.post(part)
        self.work += work / count
        return 0

    def end(self) -> int:
        if self.partitions is not None:
            for part in self.partitions:
                if part.has_logicals:
                    part.run()
                self.thread_pool.finish(part)
                part.row = None  # frees its memory for the next
        return 0

    def combine(self, row: PackedVector, factor: float, other: PackedVector, leaving: int) -> PackedVector:
        """A row plus a multiple of the pivot row of a change just applied, in which `leaving` had a 1."""
        if row.is_dense or other.is_dense:
            result = PackedVector.dense(self.variables, True)
            self.work = self.add_to_dense(result.value, row, 1.0) + self.add_to_dense(
                result.value, other, factor
            )
            result.value[leaving] = factor
            return result
        count = self.add_entries(other, factor, self.add_entries(row, 1.0, 0))
        self.listed[count], self.total[leaving] = leaving, factor
        result = PackedVector.new(self.variables, min(count + 1, self.variables), 1)
        self.gather(count + 1, result)
        self.work = 4.0 * (row.count + other.count)
        return result

    def add_to_dense(self, dense: Doubles, row: PackedVector, factor: float) -> float:
        if row.is_dense:
            subtract_multiple(dense, -factor, row.value, row.count)
            return 0.3 * row.count
        add_row(dense, factor, row.index, row.value, row.count)
        return 1.0 * row.count

    def scatter_sparse(self, vector: SparseVector) -> int:
        """Add up the products in `total`. Returns how many columns are `listed`."""
        column, value, total, listed = self.rows.column, self.rows.value, self.total, self.listed
        count, not_zero = 0, NOT_ZERO
        for k in range(vector.count):
            i = vector.index[k]
            x = vector.value[i]
            for e in range(self.rows.start[i], self.rows.start[i + 1]):
                j = listed[count] = column[e]
                count += total[j] == 0.0
                total[j] = total[j] + x * value[e] + not_zero
        return count

    def add_entries(self, row: PackedVector, factor: float, count: int) -> int:
        for k in range(row.count):
            j = self.listed[count] = row.index[k]
            count += self.total[j] == 0.0
            self.total[j] = self.total[j] + factor * row.value[k] + NOT_ZERO
        return count

    def gather(self, count: int, row: PackedVector) -> None:
        index, value, total, move = row.index, row.value, self.total, self.point.move
        kept, negligible = 0, NEGLIGIBLE_RATIO
        for k in range(count):
            j = self.listed[k]
            product, total[j] = total[j], 0.0
            index[kept], value[kept] = j, product
            kept += (fabs(product) > negligible) & move[j]
        row.count = kept

    def add_logicals(self, vector: SparseVector, row: PackedVector) -> None:
        index, value, move, columns, kept = row.index, row.value, self.point.move, self.columns, row.count
        for k in range(vector.count):
            i = vector.index[k]
            index[kept], value[kept] = columns + i, -vector.value[i]
            kept += move[columns + i] & 1
        row.count = kept
