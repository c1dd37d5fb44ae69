"""Nested dissection: a separator splits the graph, and each side is split again in the same way.

If each separator is eliminated after the two sides, no fill joins them. The dissection only assigns stages.
`MinimumDegree` then orders the whole graph stage by stage, so that it also sees the separators around a side.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.barrier.ldl.coarsening import Hierarchy
from asynplex.solver_core.barrier.ldl.separator import Separator
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.graph import Graph
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import IndexArray, Ints

SMALLEST_DIVIDED = 200  # vertices
TRIES = 3  # for each separator


class Dissection:
    """One nested dissection of a graph."""

    def __init__(self, graph: Graph, counter: WorkCounter) -> None:
        self.arena, self.hierarchy = Arena(), Hierarchy(graph, counter)
        self.separator = Separator(self.hierarchy)
        self.stage = self.arena.ints(graph.size)

    def find_stages(self, vertices: IndexArray, depth: int) -> IndexArray:
        """Dissect these vertices. The first separator gets stage `depth`, and what is not divided gets 0."""
        size, whole = len(vertices), self.hierarchy.graph.size
        listed = self.arena.load_ints(vertices, size, 0, whole)
        with cython.nogil:
            self.divide(listed, size, depth)
        return self.arena.export_ints(self.stage, whole)

    def divide(self, vertices: Ints, size: int, depth: int) -> int:
        if depth == 0 or size < SMALLEST_DIVIDED:
            return 0
        self.hierarchy.load(vertices, size)
        self.separator.find(TRIES)
        side, second_side = self.separator.side, self.separator.moves  # the second is free between searches
        first = second = 0
        for v in range(size):
            if side[v] == 0:
                vertices[first] = vertices[v]
                first += 1
            elif side[v] == 1:
                second_side[second] = vertices[v]
                second += 1
            else:
                self.stage[vertices[v]] = depth
        memcpy(vertices + first, second_side, 4 * second)
        self.divide(vertices, first, depth - 1)
        return self.divide(vertices + first, second, depth - 1)
