"""One thread's part of the primal's PRICE by columns: those from `first` to `end`, in the order of the pass.

It writes to that part of `result`. However the columns are partitioned, the result is the same.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.simplex.price_loops import packed_products
from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.string import memmove

from asynplex.solver_core.numerics.tolerances import NEGLIGIBLE_RATIO
from asynplex.solver_core.threads.thread_pool import Job

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, Ints
    from asynplex.solver_core.simplex.nonbasics import Nonbasics
    from asynplex.solver_core.sparse.packed_vector import PackedVector
    from asynplex.solver_core.threads.preemption import Preemption

STRETCH = cython.declare(cython.long, 2048)  # columns from one preemption point to the next


class PrimalPricePartition(Job):
    """A job that computes the products for one range of the nonbasic columns."""

    result: PackedVector

    def __init__(self, nonbasics: Nonbasics, preemption: Preemption) -> None:
        super().__init__("PRICE")
        self.nonbasics = nonbasics
        self.preemption = preemption

    def prepare(self, result: PackedVector, second: Doubles, pairs: Doubles, number: int, count: int) -> None:
        """With `second`, it will add the result's second products. Without, it makes both from `pairs`."""
        self.result, self.second, self.pairs = result, second, pairs
        if second != cython.NULL:
            self.first, self.end = result.count * number // count, result.count * (number + 1) // count
        else:
            self.first, self.end = self.boundary(1.0 * number / count), self.boundary((number + 1.0) / count)

    def boundary(self, share: float) -> int:
        """How many columns make up about this share of the work."""
        if not 0.0 < share < 1.0:
            return self.nonbasics.count if share else 0
        total, done, before = self.nonbasics.entries + 3.0 * self.nonbasics.count, 0.0, 0
        for g in range(self.nonbasics.groups):
            members = self.nonbasics.group_end[g] - self.nonbasics.group_start[g]
            work = members * (g + 3.0) if g < self.nonbasics.groups - 1 else total - done
            if done + work > share * total:
                part: int = cython.cast(cython.long, members * (share * total - done) / work)
                return before + part
            done, before = done + work, before + members
        return before

    def run(self) -> int:
        if self.second != cython.NULL:
            for k in range(self.first, self.end):
                product = column_product(self.nonbasics.matrix, self.result.index[k], self.second)
                self.result.value[2 * k + 1] = product
            self.kept = self.end
            return 0
        member, start, longest = self.nonbasics.member, self.nonbasics.matrix.start, self.nonbasics.groups - 1
        self.kept, before = self.first, 0
        for g in range(longest + 1):
            members = self.nonbasics.group_end[g] - self.nonbasics.group_start[g]
            low, high, names = (
                max(self.first - before, 0),
                min(self.end - before, members),
                member + self.nonbasics.group_start[g],
            )
            while 0 < g < longest and low < high:
                count = min(high - low, STRETCH)
                self.add_products(g, count, names + low, self.nonbasics.packed_start[g] + g * low)
                self.preemption.after(count * (g + 3.0))
                low += count
            if g == longest:
                for k in range(low, high):
                    j = names[k]
                    self.add_products(start[j + 1] - start[j], 1, names + k, self.nonbasics.long_start[j])
            before += members
        return 0

    def add_products(self, length: int, count: int, name: Ints, first: int) -> None:
        offset, entry = self.nonbasics.packed_offset + first, self.nonbasics.packed_value + first
        index, value = self.result.index + self.kept, self.result.value + 2 * self.kept
        self.kept += packed_products(
            length, count, name, offset, entry, self.pairs, NEGLIGIBLE_RATIO, index, value
        )

    def compact(self, kept: int) -> int:
        """Move its entries to follow those kept so far, and let go of the result. Returns where they end."""
        count = self.kept - self.first
        if kept != self.first:
            memmove(self.result.index + kept, self.result.index + self.first, 4 * count)
            memmove(self.result.value + 2 * kept, self.result.value + 2 * self.first, 16 * count)
        self.result = None  # type: ignore[assignment]
        return kept + count
