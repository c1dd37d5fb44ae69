"""A subgraph and ever smaller versions of it, on which a separator is easier to find.

Each level merges pairs of vertices of the one before, by heavy-edge matching (Karypis and Kumar, 1998).
Vertex v of a level stands for `weight[v]` vertices of the subgraph, and becomes `coarse[v]` in the next.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.solver_core.numerics.draws import next_draw
from cython.cimports.libc.string import memset

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.graph import Graph
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import Ints

MOST_LEVELS = 48
COARSEST = 80  # vertices, at which coarsening ends
SHUFFLED = 1024  # vertices are matched in a random order, but this many at a time, which suits the cache


class Hierarchy:
    """The first `count` of `levels`, from fine to coarse. Their memory is reused for each subgraph."""

    levels: Any

    def __init__(self, graph: Graph, counter: WorkCounter) -> None:
        self.arena, self.graph, self.counter = Arena(), graph, counter
        self.levels = cython.cast(
            "Level*", self.arena.allocate(MOST_LEVELS * cython.sizeof(self.levels[0]), True)
        )
        self.local = self.arena.blank_ints(self.graph.size)  # each vertex's number in the subgraph, or -1
        self.mate, self.scratch = (
            self.arena.blank_ints(self.graph.size),
            self.arena.blank_ints(self.graph.size + 1),
        )
        memset(self.local, -1, 4 * self.graph.size)
        self.count, self.draw = 0, 1

    def load(self, vertices: Ints, size: int) -> int:
        """Make the subgraph of these vertices the first level."""
        level, start, edges = self.levels, self.graph.start, 0
        for v in range(size):
            self.local[vertices[v]] = v
            edges += start[vertices[v] + 1] - start[vertices[v]]
        self.reserve(level, size, edges)
        end = 0
        for v in range(size):
            for e in range(start[vertices[v]], start[vertices[v] + 1]):
                u = self.local[self.graph.neighbour[e]]
                level.neighbour[end], level.edge_weight[end] = u, 1
                end += 1 if u >= 0 else 0
            level.start[v + 1], level.weight[v] = end, 1
            self.counter.add(10.0 + 2.0 * (end - level.start[v]))
        for v in range(size):
            self.local[vertices[v]] = -1
        self.count = 1
        return 0

    def coarsen(self, kept: int) -> int:
        """Keep the first `kept` levels, and make the others afresh."""
        self.count = kept
        while self.count < MOST_LEVELS and self.levels[self.count - 1].size > COARSEST:
            fine = self.levels + (self.count - 1)
            size = self.match(fine)
            if size > 0.9 * fine.size:
                break
            self.reserve(fine + 1, size, fine.start[fine.size])
            self.contract(fine, fine + 1)
            self.count += 1
        return 0

    def match(self, fine: Any) -> int:
        """Give each vertex a `mate`, which may be itself, and number the pairs. Returns their count."""
        mate, visit, heaviest = self.mate, self.scratch, 2 + 2 * self.levels[0].size // COARSEST
        for v in range(fine.size):
            other = v - self.random_below(v % SHUFFLED + 1)
            visit[v], mate[v] = visit[other], -1
            visit[other] = v
        for k in range(fine.size):
            v = visit[k]
            if mate[v] < 0:
                chosen, best, room = -1, 0.0, heaviest - fine.weight[v]
                for e in range(fine.start[v], fine.start[v + 1]):
                    u = fine.neighbour[e]
                    # Dividing by the weight keeps the vertices of a level about equal.
                    if mate[u] < 0 and fine.edge_weight[e] > best * fine.weight[u] and fine.weight[u] <= room:
                        chosen, best = u, 1.0 * fine.edge_weight[e] / fine.weight[u]
                if chosen >= 0:
                    mate[v], mate[chosen] = chosen, v
                self.counter.add(40.0 + 2.0 * (fine.start[v + 1] - fine.start[v]))
        # The leaves of a star have no edge to match by, so those left over pair up if they share a neighbour.
        waiting = self.scratch
        memset(waiting, -1, 4 * (fine.size + 1))
        for v in range(fine.size):
            if mate[v] < 0:
                mate[v], degree = v, fine.start[v + 1] - fine.start[v]
                if degree <= 2 and 2 * fine.weight[v] <= heaviest:
                    shared = fine.neighbour[fine.start[v]] if degree else fine.size
                    if waiting[shared] < 0:
                        waiting[shared] = v
                    else:
                        mate[v], mate[waiting[shared]] = waiting[shared], v
                        waiting[shared] = -1
        pairs = 0
        for v in range(fine.size):
            if mate[v] >= v:
                fine.coarse[v] = fine.coarse[mate[v]] = pairs
                pairs += 1
        return pairs

    def contract(self, fine: Any, coarse: Any) -> int:
        place, end = (
            self.scratch,
            0,
        )  # of each neighbour, within the list that is being made
        memset(place, -1, 4 * coarse.size)
        for first in range(fine.size):
            if self.mate[first] < first:
                continue
            c, begin = fine.coarse[first], end
            neighbour, edge_weight = coarse.neighbour + begin, coarse.edge_weight + begin
            coarse.weight[c], v, length = 0, first, 0
            for _ in range(1 if self.mate[first] == first else 2):
                coarse.weight[c] += fine.weight[v]
                for e in range(fine.start[v], fine.start[v + 1]):
                    u = fine.coarse[fine.neighbour[e]]
                    if place[u] >= 0:
                        edge_weight[place[u]] += fine.edge_weight[e]
                    elif u != c:
                        place[u], neighbour[length], edge_weight[length] = length, u, fine.edge_weight[e]
                        length += 1
                v = self.mate[first]
            for k in range(length):
                place[neighbour[k]] = -1
            coarse.start[c + 1] = end = begin + length
            self.counter.add(30.0 + 8.0 * length)
        return 0

    def reserve(self, level: Any, size: int, edges: int) -> int:
        """Divide a level's block of memory among its arrays, after enlarging it if need be."""
        needed = 4 * size + 2 * edges + 4
        if needed > level.capacity:
            level.block = (
                self.arena.resize_ints(level.block, needed)
                if level.capacity
                else self.arena.blank_ints(needed)
            )
            level.capacity = needed
        level.size, level.start = size, cython.cast(cython.p_long, level.block)
        level.weight = level.block + 2 * (size + 1)
        level.coarse, level.neighbour = level.weight + size, level.weight + 2 * size
        level.edge_weight = level.neighbour + (edges + 1)
        level.start[0] = 0
        return 0

    def random_below(self, limit: int) -> int:
        self.draw = next_draw(self.draw)
        return (self.draw * limit) >> 31
