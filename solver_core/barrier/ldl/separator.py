"""A small set of vertices whose removal splits a graph into two sides of similar weight.

It is grown on the coarsest level of a `Hierarchy`, and improved on each finer level by the passes of Fiduccia
and Mattheyses. A pass moves vertices from the separator to one side, each of which pulls its neighbours on
the other side into the separator. It goes on for a while after it stops gaining, then keeps its best.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy, memset

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.coarsening import Hierarchy

SEPARATOR = 2  # the `side` of a vertex that is on neither side 0 nor side 1
SEEDS = 5  # from which a separator is grown on the coarsest level
MOST_PASSES, PATIENCE = 12, 300  # the second counts moves without a gain
LARGEST_SIDE = 0.75  # as a share of the whole weight
IMBALANCE_COST = 1.5


class Separator:
    """The `side` of each vertex of the current `level`, and the `weights` of the two sides and the separator.

    `members` lists the separator. In a pass, `heap` holds those that may still move, by the weight that their
    move would take out of it, and `place` says where each is in the heap, or is -1.
    """

    level: Any
    weights: Any

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.arena, self.hierarchy = Arena(), hierarchy
        self.counter, size = self.hierarchy.counter, self.hierarchy.graph.size
        self.side, self.members = self.arena.blank_ints(size), self.arena.blank_ints(size)
        self.best_side, self.best_seeded = self.arena.blank_ints(size), self.arena.blank_ints(size)
        self.gain, self.heap = self.arena.blank_ints(size), self.arena.blank_ints(size)
        self.place, self.moves = self.arena.blank_ints(size), self.arena.blank_ints(2 * size)
        memset(self.place, -1, 4 * size)
        self.member_count = self.heap_size = 0

    def find(self, tries: int) -> int:
        """Separate the hierarchy's subgraph. The tries share its finest levels, which cost the most."""
        self.hierarchy.coarsen(1)
        levels, shared, least = self.hierarchy.levels, min(3, self.hierarchy.count), INFINITY
        for attempt in range(tries):
            if attempt > 0:
                self.hierarchy.coarsen(shared)
            self.seed_coarsest()
            self.uncoarsen(levels + (shared - 1))
            if self.cost() < least:
                least = self.cost()
                memcpy(self.best_side, self.side, 4 * self.level.size)
        memcpy(self.side, self.best_side, 4 * self.level.size)
        return self.uncoarsen(levels)

    def seed_coarsest(self) -> int:
        self.level, least = self.hierarchy.levels + (self.hierarchy.count - 1), INFINITY
        for _ in range(SEEDS):
            self.grow_from(self.hierarchy.random_below(self.level.size))
            self.refine()
            if self.cost() < least:
                least = self.cost()
                memcpy(self.best_seeded, self.side, 4 * self.level.size)
        memcpy(self.side, self.best_seeded, 4 * self.level.size)
        return self.refine()

    def grow_from(self, seed: int) -> None:
        """Grow side 0 breadth first until it is as heavy as side 1. The search's queue is the separator."""
        level, queue, first, end = self.level, self.members, 0, 0
        for v in range(level.size):
            self.side[v] = 1
        self.weights[0], self.weights[1], self.weights[SEPARATOR] = 0, self.hierarchy.levels[0].size, 0
        while self.weights[0] < self.weights[1]:
            if first == end:  # the graph is not connected, or the search has not begun
                while self.side[seed] != 1:
                    seed = (seed + 1) % level.size
                queue[end] = seed
                end += 1
            reached = queue[first]
            first += 1
            self.set_side(reached, 0)
            for e in range(level.start[reached], level.start[reached + 1]):
                if self.side[level.neighbour[e]] == 1:
                    self.set_side(level.neighbour[e], SEPARATOR)
                    queue[end] = level.neighbour[e]
                    end += 1

    def uncoarsen(self, last: Any) -> int:
        while self.level != last:
            self.level -= 1
            for v in range(self.level.size - 1, -1, -1):  # in place, since `coarse[v]` is at most v
                self.side[v] = self.side[self.level.coarse[v]]
            self.refine()
        return 0

    def refine(self) -> int:
        """Make passes towards each side in turn, until neither gains."""
        self.weights[0] = self.weights[1] = self.weights[SEPARATOR] = self.member_count = 0
        for v in range(self.level.size):
            self.weights[self.side[v]] += self.level.weight[v]
            if self.side[v] == SEPARATOR:
                self.members[self.member_count] = v
                self.member_count += 1
        self.counter.add(3.0 * self.level.size)
        to, failures = 0 if self.weights[0] < self.weights[1] else 1, 0
        for _ in range(MOST_PASSES):
            failures = 0 if self.move_towards(to) else failures + 1
            if failures == 2:
                break
            to = 1 - to
        return 0

    def move_towards(self, to: int) -> int:
        """Make one pass, and return how many of its moves were kept."""
        level, side, other = self.level, self.side, 1 - to
        for k in range(self.member_count):
            self.push(self.members[k], other)
        self.counter.add(self.member_count * (20.0 + 2.0 * level.start[level.size] / level.size))
        least, count, kept, fruitless = self.cost(), 0, 0, 0
        patience, heaviest = (
            min(3 * self.member_count, PATIENCE),
            LARGEST_SIDE * self.hierarchy.levels[0].size,
        )
        while self.heap_size > 0 and fruitless <= patience:
            v, scanned = self.pop(), 0
            if self.weights[to] + level.weight[v] > heaviest:
                break
            self.set_side(v, to)
            self.moves[count] = v
            count += 1
            for e in range(level.start[v], level.start[v + 1]):
                u = level.neighbour[e]
                if side[u] == other:
                    self.set_side(u, SEPARATOR)
                    self.moves[count] = u
                    count += 1
                    for f in range(level.start[u], level.start[u + 1]):
                        beyond = level.neighbour[f]
                        if self.place[beyond] >= 0:
                            self.gain[beyond] += level.weight[u]
                            self.sift_up(beyond, self.place[beyond])
                    self.push(u, other)
                    scanned += level.start[u + 1] - level.start[u]
            fruitless += 1
            if self.cost() < least:
                least, kept, fruitless = self.cost(), count, 0
            self.counter.add(50.0 + 4.0 * scanned + level.start[v + 1] - level.start[v])
        for k in range(self.heap_size):
            self.place[self.heap[k]] = -1
        self.heap_size = 0
        for k in range(count - 1, kept - 1, -1):
            self.set_side(self.moves[k], SEPARATOR if side[self.moves[k]] == to else other)
        count = 0
        for k in range(self.member_count + kept):
            u = self.members[k] if k < self.member_count else self.moves[k - self.member_count]
            if side[u] == SEPARATOR:
                self.members[count] = u
                count += 1
        self.member_count = count
        return kept

    def set_side(self, v: int, side: int) -> None:
        self.weights[self.side[v]] -= self.level.weight[v]
        self.weights[side] += self.level.weight[v]
        self.side[v] = side

    def cost(self) -> float:
        """The separator's weight, made larger by any imbalance."""
        imbalance: float = (self.weights[0] - self.weights[1]) / (self.weights[0] + self.weights[1] + 1.0)
        weight: float = self.weights[SEPARATOR] + 1.0
        return weight * (1.0 + IMBALANCE_COST * imbalance * imbalance)

    def push(self, v: int, other: int) -> None:
        level, gain = self.level, self.level.weight[v]
        for e in range(level.start[v], level.start[v + 1]):
            weight = level.weight[level.neighbour[e]]
            gain -= weight if self.side[level.neighbour[e]] == other else 0
        self.gain[v] = gain
        self.heap_size += 1
        self.sift_up(v, self.heap_size - 1)

    def sift_up(self, v: int, k: int) -> None:
        """Put v at place k of the heap, or above it if its gain calls for that. Ties favour the newcomer."""
        while k > 0 and self.gain[self.heap[(k - 1) >> 1]] <= self.gain[v]:
            self.heap[k] = self.heap[(k - 1) >> 1]
            self.place[self.heap[k]] = k
            k = (k - 1) >> 1
        self.heap[k], self.place[v] = v, k

    def pop(self) -> int:
        best, k = self.heap[0], 0
        self.heap_size -= 1
        while 2 * k + 1 < self.heap_size:
            child = 2 * k + 1
            if child + 1 < self.heap_size and self.gain[self.heap[child + 1]] > self.gain[self.heap[child]]:
                child += 1
            self.heap[k], self.place[self.heap[child]] = self.heap[child], k
            k = child
        self.sift_up(self.heap[self.heap_size], k)
        self.place[best] = -1
        return best
