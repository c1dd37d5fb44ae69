"""The two unit triangular solves of an FTRAN or BTRAN: a forward substitution, and then a backward one.

An entry means `work[target] += value * work[source]`, where both indices are pivot steps. With the factors'
columns as sources, that solves with L and then U. With their rows as sources, it solves with Uᵀ and then Lᵀ.
Entries are stored in the order of use: segment k holds those of source k with a higher target, and segment
`2 * size - 1 - k` those with a lower one. The bit sets `has_upward` and `has_downward` mark the sources that
have any.

Because steps are numbered in pivot order, a bit set of the nonzeros is already sorted, and a hyper-sparse
solve needs no graph search. Each solve returns the work that it did.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.factor.triangular_loops import (
    add_each,
    add_each_pair,
    add_to_pair,
    gather_pairs,
)
from cython.cimports.asynplex.solver_core.numerics.intrinsics import (
    bit,
    bits_above,
    bits_below,
    highest_bit,
    lowest_bit,
)
from cython.cimports.libc.math import fabs

from asynplex.solver_core.numerics.tolerances import DROP
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, Ints, Words
    from asynplex.solver_core.sparse.packing import Packer, Unpacker


class TriangularFactors:
    """The off-diagonal entries of L and U, either by columns or by rows."""

    def __init__(self) -> None:
        self.arena = Arena()

    def allocate(self, size: int, count: int) -> int:
        self.size = size
        self.count = count
        self.words = 8 * ((self.size + 511) // 512)
        self.start = self.arena.ints(2 * self.size + 2)
        self.source = self.arena.blank_ints(self.count)
        self.target = self.arena.blank_ints(self.count)
        self.value = self.arena.blank_doubles(self.count)
        self.nonempty = 0
        self.nonempty_segments = self.arena.ints(min(2 * self.size, self.count))
        self.has_upward = self.arena.words(self.words)
        self.has_downward = self.arena.words(self.words)
        return 0

    def fill(self, source: Ints, target: Ints, value: Doubles) -> None:
        """Sort `count` entries into their segments."""
        start, last = self.start, 2 * self.size - 1
        for e in range(self.count):
            start[(source[e] if target[e] > source[e] else last - source[e]) + 2] += 1
        for segment in range(last + 1):
            start[segment + 2] += start[segment + 1]
        for e in range(self.count):
            segment = source[e] if target[e] > source[e] else last - source[e]
            slot = start[segment + 1]
            start[segment + 1] += 1
            self.source[slot], self.target[slot], self.value[slot] = source[e], target[e], value[e]
        self.list_nonempty_segments()

    def write(self, packer: Packer) -> int:
        count = cython.cast(cython.Py_ssize_t, self.count)
        packer.put(self.source, 4 * count)
        packer.put(self.target, 4 * count)
        return packer.put(self.value, 8 * count)

    def read(self, unpacker: Unpacker) -> int:
        """Read sorted entries. If they are not sorted, solves are wrong but stay within the arrays."""
        count, source, target, last = (
            cython.cast(cython.Py_ssize_t, self.count),
            self.source,
            self.target,
            2 * self.size - 1,
        )
        unpacker.take_ints(source, count, self.size)
        unpacker.take_ints(target, count, self.size)
        unpacker.take(self.value, 8 * count)
        for e in range(count):
            self.start[(source[e] if target[e] > source[e] else last - source[e]) + 1] = e + 1
        for segment in range(last + 1):
            self.start[segment + 1] = max(self.start[segment + 1], self.start[segment])
        self.list_nonempty_segments()
        return 0

    def list_nonempty_segments(self) -> None:
        last, nonempty = 2 * self.size - 1, 0
        for segment in range(last + 1):
            self.nonempty_segments[nonempty] = segment
            nonempty += self.start[segment + 1] > self.start[segment]
        self.nonempty = nonempty
        for b in range(nonempty):
            segment = self.nonempty_segments[b]
            if segment < self.size:
                self.has_upward[segment >> 6] |= bit(segment)
            else:
                self.has_downward[(last - segment) >> 6] |= bit(last - segment)

    def solve_hyper_sparse(self, work: Doubles, marks: Words, regions: Ints) -> float:
        """Solve for a sparse result.

        `marks` has a bit for each nonzero, and `regions` a flag for each run of 8 words with any bit set. The
        new nonzeros are added to both.
        """
        done, last, has_upward, has_downward, count = (
            0,
            2 * self.size - 1,
            self.has_upward,
            self.has_downward,
            self.words // 8,
        )
        for region in range(count):
            for w in range(8 * region, 8 * region + 8 if regions[region] else 0):
                pending = marks[w] & has_upward[w]
                while pending:
                    k = 64 * w + lowest_bit(pending)
                    done += self.apply_segment(k, work[k], work, marks, regions)
                    pending = marks[w] & has_upward[w] & bits_above(k)
        for region in range(count - 1, -1, -1):
            if regions[region]:
                for w in range(8 * region + 7, 8 * region - 1, -1):
                    pending = marks[w] & has_downward[w]
                    while pending:
                        k = 64 * w + highest_bit(pending)
                        done += self.apply_segment(last - k, work[k], work, marks, regions)
                        pending = marks[w] & has_downward[w] & bits_below(k)
        return 1.5 * done + count

    def apply_segment(self, segment: int, x: float, work: Doubles, marks: Words, regions: Ints) -> int:
        if fabs(x) <= DROP:
            return 2
        target, value, first, end = self.target, self.value, self.start[segment], self.start[segment + 1]
        for e in range(first, end):
            i = target[e]
            work[i] += x * value[e]
            marks[i >> 6] |= bit(i)
            regions[i >> 9] = 1
        return 6 + end - first

    def prefers_flat_loop(self, density: float) -> bool:
        """With short segments and full results, skipping zeros costs more in branches than it saves."""
        return density * (self.count + 8.0 * self.nonempty) + 3.0 * self.nonempty > self.count

    def solve(self, work: Doubles, density: float) -> float:
        """Solve for a result that is expected to have this density, too high for marking to pay."""
        start, source, target, value, drop, done = self.start, self.source, self.target, self.value, DROP, 0
        if self.prefers_flat_loop(density):
            add_each(work, source, target, value, self.count)
            return 0.9 * self.count
        for b in range(self.nonempty):
            first, end = start[self.nonempty_segments[b]], start[self.nonempty_segments[b] + 1]
            x = work[source[first]]
            if fabs(x) > drop:
                for e in range(first, end):
                    work[target[e]] += x * value[e]
                done += 6 + end - first
        return 0.7 * done + 2.0 * self.nonempty

    def solve_pairs(self, pairs: Doubles, density: float) -> float:
        """Like `solve` for two interleaved vectors, at little more than the cost of one."""
        start, source, target, value, drop, done = self.start, self.source, self.target, self.value, DROP, 0
        if self.prefers_flat_loop(density):
            add_each_pair(pairs, source, target, value, self.count)
            return 1.0 * self.count
        for b in range(self.nonempty):
            first, end = start[self.nonempty_segments[b]], start[self.nonempty_segments[b] + 1]
            x, y = pairs[2 * source[first]], pairs[2 * source[first] + 1]
            if fabs(x) + fabs(y) > drop:
                for e in range(first, end):
                    add_to_pair(pairs + 2 * target[e], value[e], x, y)
                done += 6 + end - first
        return 0.8 * done + 2.0 * self.nonempty

    def solve_pairs_transposed(self, pairs: Doubles) -> float:
        """Solve with the transposed factors, by dot products. It skips no zeros."""
        gather_pairs(
            pairs, self.source, self.target, self.value, self.start, self.nonempty_segments, self.nonempty
        )
        return 0.5 * self.count + 6.0 * self.nonempty
