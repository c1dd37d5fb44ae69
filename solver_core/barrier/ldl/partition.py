"""The division of the elimination tree into independent parts, and the top of the tree above them.

A part is a group of whole subtrees, so threads can factorise or solve with different parts at once. A
supernode is in the top if its subtree's work passes a limit. A lower limit balances the threads better, but
leaves more in the top, where they gain only on large supernodes. The limit does not depend on the number of
threads, so neither does any rounding.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.barrier.ldl.costs import iteration_work
from cython.cimports.libc.math import log2, pow

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.supernodes import Supernodes
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import Doubles

LIMITS = 21  # how many are tried: all the work, and then less by a factor of √2 each time
PLANNED_THREADS = 3.0
SMALLEST_PART = 2e5  # work in one iteration, of which a solve then has about 10 µs
SHARED_SUPERNODE = 3e5  # work in one iteration, from which threads share a supernode of the top well
TOP_PENALTY = 1.25  # the top costs this much more, since it has no plain columns and its threads must wait


class Partition:
    """`part[j]` for each column j of the tree. It is `parts` in the top. Heavier parts come first."""

    def __init__(self, supernodes: Supernodes, counter: WorkCounter) -> None:
        self.build(supernodes, counter)

    def build(self, supernodes: Supernodes, counter: WorkCounter) -> int:
        self.arena, size = Arena(), supernodes.tree.size
        self.part = self.arena.blank_ints(size)
        self.subtree_work, self.part_work = self.arena.doubles(size), self.arena.doubles(size)
        self.parts, self.total_work, self.top_work = 0, 0.0, 0.0
        with cython.nogil:
            self.weigh_subtrees(supernodes, counter)
            limit = self.choose_limit(supernodes, self.arena.doubles(LIMITS), self.arena.doubles(LIMITS))
            self.group_subtrees(supernodes, limit)
        by_work = np.argsort(-self.arena.export_doubles(self.part_work, self.parts), kind="stable")
        rank = self.arena.load_ints(np.argsort(by_work), self.parts, 0, self.parts)
        with cython.nogil:
            for j in range(size):
                self.part[j] = rank[self.part[j]] if self.part[j] >= 0 else self.parts
        return 0

    def weigh_subtrees(self, supernodes: Supernodes, counter: WorkCounter) -> int:
        parent, last = supernodes.tree.parent, supernodes.last
        for j in range(supernodes.tree.size):
            counter.add(15.0)
            if last[j] == j:
                self.subtree_work[j] += own_work(supernodes, j)
                if parent[j] >= 0:
                    self.subtree_work[last[parent[j]]] += self.subtree_work[j]
                else:
                    self.total_work += self.subtree_work[j]
        return 0

    def choose_limit(self, supernodes: Supernodes, shared: Doubles, serial: Doubles) -> float:
        """The limit with the least predicted time. The arrays get the work that each adds to the top."""
        for j in range(supernodes.tree.size):
            if self.subtree_work[j] > SMALLEST_PART:
                k = 1 + cython.cast(cython.long, 2.0 * log2(self.total_work / self.subtree_work[j]))
                if k < LIMITS:
                    work = own_work(supernodes, j)
                    (shared if work >= SHARED_SUPERNODE else serial)[k] += work
        best_limit, best_time = 2.0 * self.total_work, self.total_work
        in_parts, top_time = self.total_work, 0.0
        for k in range(1, LIMITS):
            limit = self.total_work * pow(0.5, 0.5 * k)
            in_parts -= shared[k] + serial[k]
            top_time += TOP_PENALTY * (shared[k] / PLANNED_THREADS + serial[k])
            time = top_time + max(in_parts / PLANNED_THREADS + 0.5 * limit, min(limit, in_parts))
            if limit >= SMALLEST_PART and time < best_time:
                best_limit, best_time = limit, time
        return best_limit

    def group_subtrees(self, supernodes: Supernodes, limit: float) -> None:
        """Fill each part with neighbouring subtrees, up to the limit. Columns of the top get -1."""
        parent, last = supernodes.tree.parent, supernodes.last
        full = min(limit, max(self.total_work / 32.0, SMALLEST_PART))
        for j in range(supernodes.tree.size - 1, -1, -1):
            work = self.subtree_work[j]
            if last[j] != j:
                self.part[j] = self.part[last[j]]
            elif work > limit:
                self.part[j] = -1
                self.top_work += own_work(supernodes, j)
            elif parent[j] >= 0 and self.part[parent[j]] >= 0:
                self.part[j] = self.part[parent[j]]
            else:
                if self.parts == 0 or self.part_work[self.parts - 1] + work > full:
                    self.parts += 1
                self.part[j] = self.parts - 1
                self.part_work[self.parts - 1] += work


def own_work(supernodes: Supernodes, j: int) -> float:
    work: float = iteration_work(supernodes.factor_work_of(j), supernodes.solve_work_of(j))
    return work
