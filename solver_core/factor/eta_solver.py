"""FTRAN and BTRAN through the eta file. They only read it, so several may run at once.

For a sparse vector, the etas that can affect it are marked and no others are visited. Each method returns the
work that it did.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.factor.eta_loops import (
    subtract_dense_etas,
    subtract_entries_from_pairs,
)
from cython.cimports.asynplex.solver_core.numerics.dense_loops import dot
from cython.cimports.asynplex.solver_core.numerics.intrinsics import bit, highest_bit, lowest_bit
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from asynplex.solver_core.numerics.tolerances import DROP, NOT_ZERO
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.threads.preemption import Preemption

if TYPE_CHECKING:
    from asynplex.solver_core.factor.etas import EtaFile
    from asynplex.solver_core.numerics.arrays import Doubles, Ints, Pointer
    from asynplex.solver_core.sparse.vector import SparseVector

LINK_WORK = 3.0  # the work of following one link of a chain, which is seldom in the cache


class EtaSolver:
    """The workspace for applying etas. `marks` and `total` are by eta, and are zero between calls."""

    # The dense etas that FTRAN has reached but not yet applied, and the results at their pivot positions.
    waiting_eta: Pointer[Doubles]
    waiting_position: Ints
    waiting_step: Doubles
    pivotal: Doubles

    def __init__(self, etas: EtaFile) -> None:
        self.arena = Arena()
        self.etas = etas
        self.preemption = Preemption()
        self.waiting = 0
        self.slots = -1
        self.resize_workspace()

    def resize_workspace(self) -> int:
        """This must be called after an eta has been appended."""
        if self.slots != self.etas.slots:
            self.slots = self.etas.slots
            self.total, self.marks = self.arena.doubles(self.slots), self.arena.words(self.slots // 64 + 1)
        return 0

    def ftran(self, vector: SparseVector, first: int) -> float:
        """Apply the etas from number `first` on. Nonzeros are tracked for as long as they are few."""
        x, listed, count, index, value = (
            vector.value,
            vector.index,
            vector.count,
            self.etas.index,
            self.etas.value,
        )
        noted, work, changed, eta = 0, 0.0, False, first
        while True:
            if 4 * count < self.etas.count - eta:  # few enough to look up the etas that pivot on them
                for k in range(noted, count):
                    self.mark_pivots(listed[k], eta, self.etas.count)
                work, noted = work + 2.0 * (count - noted), count
                eta = self.take_first_mark(eta)
            else:
                work -= eta
                while eta < self.etas.count and fabs(x[self.etas.pivot_position[eta]]) <= DROP:
                    eta += 1
                work += eta
            if eta == self.etas.count:
                break
            begin, end, position = (
                self.etas.start[eta],
                self.etas.start[eta + 1],
                self.etas.pivot_position[eta],
            )
            if fabs(x[position]) > DROP:
                if self.etas.block_of[eta] >= 0 or 4 * (count + end - begin) > self.etas.size:
                    break
                step = x[position] = x[position] * self.etas.reciprocal[eta]
                for e in range(begin, end):
                    i = listed[count] = index[e]
                    count += x[i] == 0.0
                    x[i] = x[i] - step * value[e] + NOT_ZERO
                work, changed = work + 8.0 + 1.2 * (end - begin), True
            eta += 1
        if noted:
            memset(self.marks, 0, 8 * (self.etas.count // 64 + 1))
        vector.count = count
        if eta < self.etas.count:
            work += self.ftran_dense(x, 1, eta)
            vector.reindex()
        elif changed:
            vector.prune()
        return work

    def mark_pivots(self, position: int, first: int, end: int) -> None:
        """Mark the etas in `range(first, end)` that pivot at this position."""
        eta = self.etas.last_pivot[position]
        while eta >= first:
            if eta < end:
                self.marks[eta >> 6] |= bit(eta)
            eta = self.etas.previous_pivot[eta]

    def take_first_mark(self, first: int) -> int:
        """Unmark and return the first marked eta, which is at least `first`, or else return `count`."""
        for w in range(first >> 6, self.etas.count // 64 + 1):
            if self.marks[w]:
                eta: int = 64 * w + lowest_bit(self.marks[w])
                self.marks[w] &= self.marks[w] - 1
                return eta
        return self.etas.count

    def ftran_dense(self, x: Doubles, width: int, first: int) -> float:
        """Apply the etas to one dense vector, or to two interleaved. Four dense etas share one pass."""
        work = 1.0 * (self.etas.count - first)
        for eta in range(first, self.etas.count):
            position = self.etas.pivot_position[eta]
            step = self.item(x, width, position, 0)
            other = self.item(x, width, position, 1) if width == 2 else 0.0
            if fabs(step) + fabs(other) <= DROP:
                continue
            step, other = step * self.etas.reciprocal[eta], other * self.etas.reciprocal[eta]
            if self.etas.block_of[eta] >= 0:
                k, self.waiting = self.waiting, self.waiting + 1
                self.waiting_eta[k] = self.etas.block + self.etas.block_of[eta] * self.etas.size
                self.waiting_position[k] = position
                self.waiting_step[2 * k], self.waiting_step[2 * k + 1] = step, other
                if self.waiting == 4:
                    self.apply_waiting(x, width)
                work += 12.0 + (0.08 + 0.05 * width) * self.etas.size
                continue
            if self.waiting:
                self.apply_waiting(x, width)
            index, value = self.etas.index + self.etas.start[eta], self.etas.value + self.etas.start[eta]
            length = self.etas.start[eta + 1] - self.etas.start[eta]
            if width == 2:
                x[2 * position], x[2 * position + 1] = step, other
                subtract_entries_from_pairs(x, step, other, index, value, length)
            else:
                x[position] = step
                for e in range(length):
                    x[index[e]] -= step * value[e]
            work += 8.0 + 0.7 * length
        if self.waiting:
            self.apply_waiting(x, width)
        return work

    def item(self, x: Doubles, width: int, position: int, which: int) -> float:
        """An item of the vector, as it will be once the waiting etas have been applied."""
        item = x[width * position + which]
        for k in range(self.waiting):
            step = self.waiting_step[2 * k + which]
            item = (
                step if position == self.waiting_position[k] else item - step * self.waiting_eta[k][position]
            )
        return item

    def apply_waiting(self, x: Doubles, width: int) -> None:
        for k in range(self.waiting):
            for which in range(width):
                self.pivotal[2 * k + which] = self.item(x, width, self.waiting_position[k], which)
        subtract_dense_etas(x, width, self.waiting, self.waiting_eta, self.waiting_step, self.etas.size)
        for k in range(self.waiting):
            for which in range(width):
                x[width * self.waiting_position[k] + which] = self.pivotal[2 * k + which]
        self.waiting = 0
        self.preemption.after(0.5 * self.etas.size)

    def btran(self, vector: SparseVector) -> float:
        """Apply all the etas, transposed, newest first."""
        if self.etas.count == 0:
            return 0.0
        if 8 * vector.count < self.etas.size:
            links = 0
            for k in range(vector.count):
                links += self.etas.chained[vector.index[k]]
            if LINK_WORK * links + 1.5 * self.etas.blocks * vector.count < self.full_work():
                return self.btran_sparse(vector)
        return self.btran_full(vector)

    def full_work(self) -> float:
        return (
            8.0 * self.etas.count
            + 0.6 * self.etas.start[self.etas.count]
            + 0.17 * self.etas.blocks * self.etas.size
        )

    def btran_full(self, vector: SparseVector) -> float:
        x, index, value = vector.value, self.etas.index, self.etas.value
        for eta in range(self.etas.count - 1, -1, -1):
            if self.etas.block_of[eta] >= 0:
                total = dot(x, self.etas.block + self.etas.block_of[eta] * self.etas.size, self.etas.size)
                self.preemption.after(0.17 * self.etas.size)
            else:
                total, other, e, end = 0.0, 0.0, self.etas.start[eta], self.etas.start[eta + 1]
                while e + 1 < end:  # two sums, since each addition must wait for the last
                    total += value[e] * x[index[e]]
                    other += value[e + 1] * x[index[e + 1]]
                    e += 2
                total += other + (value[e] * x[index[e]] if e < end else 0.0)
            position = self.etas.pivot_position[eta]
            result = (x[position] - total) * self.etas.reciprocal[eta]
            if x[position] != 0.0:
                x[position] = result if fabs(result) > DROP else NOT_ZERO
            elif fabs(result) > DROP:
                vector.append(position, result)
        return self.full_work()

    def btran_sparse(self, vector: SparseVector) -> float:
        """Each nonzero, as it arises, marks the etas that it meets and adds its products to `total`."""
        x, work, marks = vector.value, 0.05 * self.etas.count, self.marks
        for w in range(self.etas.count // 64 + 1):
            marks[w] = self.etas.is_dense[w]
        for k in range(vector.count):
            self.mark_pivots(vector.index[k], 0, self.etas.count)
            work += 2.0 + LINK_WORK * self.add_to_totals(vector.index[k], x[vector.index[k]], self.etas.count)
        for w in range(self.etas.count // 64, -1, -1):
            while marks[w]:
                eta = 64 * w + highest_bit(marks[w])
                marks[w] ^= bit(eta)
                total, position, self.total[eta] = self.total[eta], self.etas.pivot_position[eta], 0.0
                if self.etas.block_of[eta] >= 0:
                    dense = self.etas.block + self.etas.block_of[eta] * self.etas.size
                    for k in range(vector.count):
                        total += dense[vector.index[k]] * x[vector.index[k]]
                    work += self.preemption.after(1.5 * vector.count)
                before = x[position]
                result = (before - total) * self.etas.reciprocal[eta]
                if before != 0.0:
                    x[position] = result if fabs(result) > DROP else NOT_ZERO
                elif fabs(result) > DROP:
                    vector.append(position, result)
                    self.mark_pivots(position, 0, eta)
                else:
                    continue
                work += 10.0 + LINK_WORK * self.add_to_totals(position, x[position] - before, eta)
        return work

    def add_to_totals(self, position: int, x: float, end: int) -> int:
        """Add one item's products to the etas before number `end`. Returns how many links it followed."""
        e, visited, links = self.etas.newest[position], 0, self.etas.links
        while e >= 0 and links[e].owner >= end:
            e, visited = links[e].older, visited + 1
        while e >= 0:
            self.total[links[e].owner] += x * links[e].value
            self.marks[links[e].owner >> 6] |= bit(links[e].owner)
            e, visited = links[e].older, visited + 1
        return visited
