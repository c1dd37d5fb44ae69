"""The elimination tree of an ordered matrix, and the length of each column of L, in nearly linear time.

The parent of column j is the first row below the diagonal in which L has an entry. The tree is found by
Liu's method, and the lengths by that of Gilbert, Ng and Peyton (1994). Neither forms the pattern of L.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.string import memset

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.graph import Graph
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import IndexArray, Ints


class EliminationTree:
    """A tree whose columns are numbered in postorder, so that each subtree ends with its root.

    Column j is vertex `order[j]`, and has `count[j]` entries below the diagonal. A root's `parent` is -1.
    """

    def __init__(self, graph: Graph, order: IndexArray, counter: WorkCounter) -> None:
        self.build(graph, order, counter)

    def build(self, graph: Graph, order: IndexArray, counter: WorkCounter) -> int:
        self.arena, scratch = Arena(), Arena()
        size = self.size = graph.size
        self.order, self.parent = self.arena.blank_ints(size), self.arena.blank_ints(size)
        self.count = self.arena.ints(size)
        self.nonzeros, self.flops = 0, 0.0
        given = scratch.load_ints(order, size, 0, size)
        position, parent = scratch.blank_ints(size), scratch.blank_ints(size)
        first, ancestor = scratch.blank_ints(size), scratch.blank_ints(size)
        with cython.nogil:
            self.find_parents(graph, given, position, parent, ancestor, counter)
            self.postorder(given, parent, position, first)
            self.count_columns(graph, position, first, parent, ancestor, counter)
        return 0

    def find_parents(
        self, graph: Graph, order: Ints, position: Ints, parent: Ints, ancestor: Ints, counter: WorkCounter
    ) -> int:
        for k in range(self.size):
            position[order[k]] = k
        for k in range(self.size):
            parent[k] = ancestor[k] = -1
            begin, end = graph.start[order[k]], graph.start[order[k] + 1]
            for e in range(begin, end):
                j = position[graph.neighbour[e]]
                while 0 <= j < k:
                    above = ancestor[j]
                    ancestor[j] = k
                    if above < 0:
                        parent[j] = k
                    j = above
            counter.add(30.0 + 4.0 * (end - begin))
        return 0

    def postorder(self, order: Ints, parent: Ints, position: Ints, first: Ints) -> None:
        """Renumber the columns. `position` becomes each vertex's column, and `first` each subtree's first."""
        descendants = self.count  # borrowed, and left zeroed
        for k in range(self.size):
            if parent[k] >= 0:
                descendants[parent[k]] += descendants[k] + 1
        roots_end = self.size
        for k in range(self.size - 1, -1, -1):  # each subtree takes the last free places below its parent
            if parent[k] < 0:
                j, above = roots_end - 1, -1
                roots_end = j - descendants[k]
            else:
                above = position[order[parent[k]]]
                j = first[above] - 1
                first[above] = j - descendants[k]
            position[order[k]] = first[j] = j
            self.order[j], self.parent[j] = order[k], above
        memset(descendants, 0, 4 * self.size)

    def count_columns(
        self, graph: Graph, position: Ints, first: Ints, last_seen: Ints, ancestor: Ints, counter: WorkCounter
    ) -> int:
        """Row i of L is a subtree with root i. A column's count is the number of these that pass through it.

        Each such subtree adds one at each of its leaves, and takes one off where two successive leaves meet
        and at its root. The sum over a column's descendants is then its count.
        """
        count = self.count
        for j in range(self.size):
            last_seen[j], ancestor[j] = -1, j
        for j in range(self.size):
            begin, end = graph.start[self.order[j]], graph.start[self.order[j] + 1]
            for e in range(begin, end):
                i = position[graph.neighbour[e]]
                if i < j:
                    continue
                meeting, last_seen[i] = last_seen[i], j
                if meeting < first[j]:
                    count[j] += 1
                    if meeting < 0:
                        meeting = i
                    while ancestor[meeting] != meeting:
                        ancestor[meeting] = ancestor[ancestor[meeting]]
                        meeting = ancestor[meeting]
                    count[meeting] -= 1
            if self.parent[j] >= 0:
                ancestor[j] = self.parent[j]
                count[self.parent[j]] += count[j]
            self.nonzeros += count[j]
            self.flops += 0.5 * count[j] * (count[j] + 1.0)
            counter.add(20.0 + 4.0 * (end - begin))
        return 0
