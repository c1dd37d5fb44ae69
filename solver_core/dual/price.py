"""PRICE: the pivot row, as the products of a row of B⁻¹ with the variables that may enter.

It goes by rows, through the basic columns too. Keeping those apart would cost about as much as it saved,
and each actor would need a copy of the matrix to itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.dual.row_loops import add_row
from cython.cimports.asynplex.solver_core.numerics.dense_loops import subtract_multiple
from cython.cimports.libc.math import fabs

from asynplex.solver_core.dual.band import Band
from asynplex.solver_core.numerics.tolerances import NEGLIGIBLE_RATIO, NOT_ZERO
from asynplex.solver_core.sparse.entries import Entries
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.dual.point import DualPoint
    from asynplex.solver_core.numerics.arrays import Doubles
    from asynplex.solver_core.sparse.rows import Rows
    from asynplex.solver_core.sparse.vector import SparseVector
    from asynplex.solver_core.threads.thread_pool import ThreadPool

TRACKED = 0.4  # work for each variable, above which the row is kept whole and gone over by vector units


class RowPricer:
    def __init__(self, point: DualPoint, rows: Rows, thread_pool: ThreadPool) -> None:
        self.arena = Arena()
        self.point = point
        self.rows = rows
        self.columns, self.variables = self.point.matrix.columns, self.point.matrix.variables
        self.total = self.arena.doubles(self.variables)  # zero between calls
        self.listed = self.arena.blank_ints(2 * self.variables + 1)
        self.thread_pool = thread_pool
        self.banded: dict[int, list[Band]] = {}  # by how many share a row
        self.bands: list[Band] | None = None  # those at work
        self.work = 0.0

    def begin(self, vector: SparseVector) -> Entries:
        """The row for this vector. It is complete after `end`."""
        visits, start = 0, self.rows.start
        for k in range(vector.count):
            visits += start[vector.index[k] + 1] - start[vector.index[k]]
        self.work, self.bands = 50.0 + 8.0 * vector.count, None
        if 1.5 * visits + vector.count > TRACKED * self.variables:
            row = Entries.whole(self.variables, False)
            self.share_out(vector, row, 0.8 * visits + 0.1 * self.variables)
            return row
        count = self.scatter_tracked(vector)
        row = Entries.new(self.variables, count + vector.count, 1)
        self.gather(count, row)
        self.add_logicals(vector, row)
        self.work += 1.5 * visits + 2.0 * count
        return row

    def share_out(self, vector: SparseVector, row: Entries, work: float) -> int:
        count = self.thread_pool.shares(work)
        if count not in self.banded:
            self.banded[count] = [Band(self.rows, number, count) for number in range(count)]
        self.bands = bands = self.banded[count]
        for band in bands:
            band.vector, band.row, band.work = vector, row, work / count
            if not band.has_logicals:
                self.thread_pool.post(band)
        self.work += work / count
        return 0

    def end(self) -> int:
        if self.bands is not None:
            for band in self.bands:
                if band.has_logicals:
                    band.run()
                self.thread_pool.finish(band)
                band.row = None  # frees its memory for the next
        return 0

    def combine(self, row: Entries, factor: float, other: Entries, leaving: int) -> Entries:
        """A row plus a multiple of the pivot row of a change just applied, in which `leaving` had a 1."""
        if row.is_whole or other.is_whole:
            result = Entries.whole(self.variables, True)
            self.work = self.add_to_whole(result.value, row, 1.0) + self.add_to_whole(
                result.value, other, factor
            )
            result.value[leaving] = factor
            return result
        count = self.add_entries(other, factor, self.add_entries(row, 1.0, 0))
        self.listed[count], self.total[leaving] = leaving, factor
        result = Entries.new(self.variables, min(count + 1, self.variables), 1)
        self.gather(count + 1, result)
        self.work = 4.0 * (row.count + other.count)
        return result

    def add_to_whole(self, whole: Doubles, row: Entries, factor: float) -> float:
        if row.is_whole:
            subtract_multiple(whole, -factor, row.value, row.count)
            return 0.3 * row.count
        add_row(whole, factor, row.index, row.value, row.count)
        return 1.0 * row.count

    def scatter_tracked(self, vector: SparseVector) -> int:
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

    def add_entries(self, row: Entries, factor: float, count: int) -> int:
        for k in range(row.count):
            j = self.listed[count] = row.index[k]
            count += self.total[j] == 0.0
            self.total[j] = self.total[j] + factor * row.value[k] + NOT_ZERO
        return count

    def gather(self, count: int, row: Entries) -> None:
        index, value, total, way = row.index, row.value, self.total, self.point.way
        kept, negligible = 0, NEGLIGIBLE_RATIO
        for k in range(count):
            j = self.listed[k]
            product, total[j] = total[j], 0.0
            index[kept], value[kept] = j, product
            kept += (fabs(product) > negligible) & way[j]
        row.count = kept

    def add_logicals(self, vector: SparseVector, row: Entries) -> None:
        index, value, way, columns, kept = row.index, row.value, self.point.way, self.columns, row.count
        for k in range(vector.count):
            i = vector.index[k]
            index[kept], value[kept] = columns + i, -vector.value[i]
            kept += way[columns + i] & 1
        row.count = kept
