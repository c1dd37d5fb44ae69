"""PRICE: products of row vectors with the nonbasic columns, by rows or by columns, whichever is less work."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.math import fabs

from asynplex.solver_core.numerics.tolerances import NEGLIGIBLE_RATIO, NOT_ZERO
from asynplex.solver_core.primal.price_partition import PrimalPricePartition
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.threads.preemption import Preemption

if TYPE_CHECKING:
    from asynplex.solver_core.factor.background_solve import BackgroundSolve
    from asynplex.solver_core.numerics.arrays import Doubles
    from asynplex.solver_core.simplex.nonbasics import Nonbasics
    from asynplex.solver_core.sparse.vector import SparseVector
    from asynplex.solver_core.threads.thread_pool import ThreadPool

ROW_WISE = 0.05  # go by rows if that visits less than this share of the entries


class PrimalPricer:
    """Multiplies row vectors by the nonbasic columns. `work` adds up until its owner resets it."""

    def __init__(self, nonbasics: Nonbasics, thread_pool: ThreadPool, preemption: Preemption) -> None:
        self.arena = Arena()
        self.nonbasics = nonbasics
        self.matrix = self.nonbasics.matrix
        self.total = self.arena.doubles(self.matrix.variables)  # zero between calls
        self.listed = self.arena.blank_ints(self.matrix.nonzeros)
        self.pairs = self.arena.doubles(2 * self.matrix.rows)
        self.thread_pool = thread_pool
        self.preemption = preemption
        self.partitions = [PrimalPricePartition(nonbasics, preemption)]
        self.work = 0.0

    def products(
        self, first: SparseVector, second: SparseVector, second_solve: BackgroundSolve | None
    ) -> PackedVector:
        """Each column's products with both vectors, for the columns whose first product is not zero."""
        visits = self.row_entries(first)
        by_columns = visits > ROW_WISE * (self.nonbasics.entries + 3 * self.nonbasics.count)
        if not by_columns:
            count = self.scatter_rows(first)
            result = PackedVector.new(self.matrix.variables, min(count, self.matrix.variables), 2)
            self.gather_totals(count, result)
            self.work += self.preemption.after(6.0 * first.count + 1.5 * visits + 4.0 * count)
        if second_solve is not None and second_solve.is_posted:
            self.work += second_solve.end()
        if by_columns:
            result = PackedVector.new(self.matrix.variables, self.nonbasics.count, 2)
            for i in range(self.matrix.rows):  # side by side, the two vectors cost little more than one
                self.pairs[2 * i], self.pairs[2 * i + 1] = first.value[i], second.value[i]
            self.partition(result, cython.NULL, 0.8 * self.nonbasics.entries + 2.5 * self.nonbasics.count)
            self.work += self.matrix.rows
        elif second.count > 0:
            mean_length = self.nonbasics.entries / (self.nonbasics.count + 1.0)
            self.partition(result, second.value, (4.0 + mean_length) * result.count)
        return result

    def partition(self, result: PackedVector, second: Doubles, work: float) -> int:
        """With a `second` vector, add its products to the result. Without, make both from `pairs`."""
        count = self.thread_pool.partition_count(work)
        while len(self.partitions) < count:
            self.partitions.append(PrimalPricePartition(self.nonbasics, Preemption()))
        for number in range(count - 1, -1, -1):
            part = self.partitions[number]
            part.prepare(result, second, self.pairs, number, count)
            part.work = work / count
            if number:
                self.thread_pool.post(part)
            else:
                part.run()
        kept = 0
        for number in range(count):
            part = self.partitions[number]
            self.thread_pool.finish(part)
            kept = part.compact(kept)
        result.count = kept
        self.work += work / count
        return 0

    def all_products(self, vector: SparseVector) -> PackedVector:
        """Every column's product with the vector, zero or not."""
        result, count = PackedVector.new(self.matrix.variables, self.nonbasics.count, 2), 0
        for g in range(self.nonbasics.groups):
            for k in range(self.nonbasics.group_start[g], self.nonbasics.group_end[g]):
                j = self.nonbasics.member[k]
                result.index[count] = j
                result.value[2 * count], result.value[2 * count + 1] = (
                    column_product(self.matrix, j, vector.value),
                    0.0,
                )
                count += 1
        self.work += 0.8 * self.nonbasics.entries + 2.5 * self.nonbasics.count
        return result

    def row_entries(self, vector: SparseVector) -> int:
        entries = 0
        for k in range(vector.count):
            entries += self.nonbasics.row_end[vector.index[k]] - self.nonbasics.row_start[vector.index[k]]
        return entries

    def scatter_rows(self, vector: SparseVector) -> int:
        """Add up the products in `total`. Returns how many columns are `listed`."""
        variable, value, total, listed = (
            self.nonbasics.variable,
            self.nonbasics.value,
            self.total,
            self.listed,
        )
        count, not_zero = 0, NOT_ZERO
        for k in range(vector.count):
            i = vector.index[k]
            x = vector.value[i]
            for slot in range(self.nonbasics.row_start[i], self.nonbasics.row_end[i]):
                j = variable[slot]
                listed[count] = j
                count += total[j] == 0.0
                total[j] += x * value[slot] + not_zero
        return count

    def gather_totals(self, count: int, result: PackedVector) -> None:
        index, value, total, kept, negligible = result.index, result.value, self.total, 0, NEGLIGIBLE_RATIO
        for k in range(count):
            j = self.listed[k]
            index[kept], value[2 * kept], value[2 * kept + 1] = j, total[j], 0.0
            kept += fabs(total[j]) > negligible
            total[j] = 0.0
        result.count = kept
