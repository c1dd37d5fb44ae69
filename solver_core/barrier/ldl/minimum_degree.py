"""A fill-reducing ordering, by approximate minimum degree or approximate minimum fill.

The degrees are the bounds of Amestoy, Davis and Duff (1996), and the fill is Rothberg and Eisenstat's
estimate (1998). Elimination is simulated on the quotient graph. A node is a *variable* until it is chosen as
the pivot, and then an *element*: the clique of its neighbours. Each node has a list in `lists`. A variable's
holds its elements and then the variables next to it, and an element's holds its variables.

| Field | Of a variable | Of an element |
|---|---|---|
| `weight` | How many vertices it stands for: 0 once merged, negated in the pivot's element | 0 |
| `degree` | A bound on the weight of its neighbours | The weight of its variables |
| `stamp` | Marks it while lists are compared | 0 once absorbed. See `measure_elements` |
| `stage` | It is queued only once every variable of an earlier stage is eliminated | |
| `member` | The next in the ring of vertices that it stands for | |

Dense vertices are ordered last and kept out of the lists, since scanning theirs would take quadratic time.
They still count in the scores: each has a bit in the `dense` field of the variables next to it. Beyond 64 of
them, several share a bit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.bit_count import count_bits
from cython.cimports.asynplex.solver_core.numerics.intrinsics import bit
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memcpy, memmove, memset

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.graph import Graph
    from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
    from asynplex.solver_core.numerics.arrays import IndexArray, Ints

BUCKETS_PER_DEGREE = 4.0  # how finely the queue tells estimates of fill apart


class MinimumDegree:
    """One run of the ordering.

    With a `fill_exponent` of 0, 0.5 or 1, a variable's score is its estimated fill over its weight to that
    power. With None, the score is its degree.
    """

    nodes: Any

    def __init__(self, graph: Graph, fill_exponent: float | None, counter: WorkCounter) -> None:
        self.arena, self.graph, self.counter = Arena(), graph, counter
        self.by_fill, self.fill_exponent = fill_exponent is not None, fill_exponent or 0.0
        self.size = graph.size
        self.buckets = self.lowest = self.size + 64
        self.capacity = self.graph.start[self.size] * 5 // 4 + 3 * self.size
        self.nodes = cython.cast("Node*", self.arena.allocate(self.size * cython.sizeof(self.nodes[0]), True))
        self.lists = self.arena.blank_ints(self.capacity)
        self.head = self.arena.blank_ints(self.buckets)  # of each bucket of the queue
        self.same_hash = self.arena.blank_ints(2 * self.size)  # the heads of a hash table
        self.order = self.arena.blank_ints(self.size)
        self.used = self.ordered = self.scanned = self.sparse_count = self.stage = self.queued = 0
        self.stamp, self.flops = 2, 0.0

    def find_order(self, stages: IndexArray, dense: IndexArray, flop_limit: float) -> IndexArray | None:
        """The pivots, by rising stage and ending with `dense`. None once their flops must pass the limit."""
        dense_count: int = len(dense)
        last = self.arena.load_ints(dense, dense_count, 0, self.size)
        stage_of = self.arena.load_ints(stages, self.size, 0, 64)
        with cython.nogil:
            self.load(stage_of, last, dense_count)
            self.eliminate_all(flop_limit)
        return self.arena.export_ints(self.order, self.size) if self.ordered == self.sparse_count else None

    def load(self, stages: Ints, dense: Ints, dense_count: int) -> int:
        nodes = self.nodes
        self.sparse_count = self.size - dense_count
        memcpy(self.order + self.sparse_count, dense, 4 * dense_count)
        memset(self.head, -1, 4 * self.buckets)
        dense_number = self.same_hash  # borrowed until the lists are made
        memset(dense_number, -1, 4 * self.size)
        for k in range(dense_count):
            dense_number[dense[k]] = k
        for i in range(self.size):
            if dense_number[i] >= 0:
                continue
            node = nodes + i
            node.start, node.stamp, node.weight, node.member, node.stage = self.used, 1, 1, i, stages[i]
            for e in range(self.graph.start[i], self.graph.start[i + 1]):
                j = self.graph.neighbour[e]
                if dense_number[j] >= 0:
                    node.dense |= bit(dense_number[j])
                else:
                    self.lists[self.used] = j
                    self.used += 1
            node.length = node.degree = self.used - node.start
            self.enqueue(i, 0, 0)
            self.counter.add(20.0 + 2.0 * node.length)
        return 0

    def eliminate_all(self, flop_limit: float) -> int:
        while self.ordered < self.sparse_count:
            while self.queued == 0:
                self.begin_next_stage()
            while self.head[self.lowest] < 0:
                self.lowest += 1
            pivot, first = self.head[self.lowest], self.ordered
            element = self.nodes + pivot
            if self.used + self.sparse_count - self.ordered > self.capacity:
                self.compact()
            self.dequeue(pivot)
            self.append_to_order(pivot)
            self.form_element(pivot)
            self.measure_elements(pivot)
            memset(self.same_hash, -1, 8 * element.length)
            for e in range(element.start, element.start + element.length):
                self.update_variable(self.lists[e], pivot)
            self.stamp += self.size + 1
            self.merge_indistinguishable(pivot)
            self.requeue(pivot)
            # The element is a clique, so its own factorisation is still to come.
            below = 1.0 * element.degree + count_bits(element.dense)
            front = below + self.ordered - first
            if self.flops + front * front * front / 6.0 > flop_limit:
                self.ordered = -1
                break
            self.flops += (front * front * front - below * below * below) / 6.0
            self.counter.add(50.0 + 30.0 * element.length + 2.0 * self.scanned)
            self.scanned = 0
        return 0

    def begin_next_stage(self) -> int:
        self.stage += 1
        for i in range(self.size):
            if self.nodes[i].weight > 0 and self.nodes[i].stage == self.stage:
                self.link(i)
        return self.counter.add(3.0 * self.size)

    def form_element(self, pivot: int) -> None:
        """Replace the pivot's list by the union of its variables and its elements, which it absorbs."""
        nodes, lists = self.nodes, self.lists
        element = nodes + pivot
        begin = element.start if element.elements == 0 else self.used
        end, degree = begin, 0
        for k in range(element.elements + 1):
            if k < element.elements:
                absorbed = nodes + lists[element.start + k]
                first, last = absorbed.start, absorbed.start + absorbed.length
                absorbed.stamp = absorbed.length = 0
            else:
                first, last = element.start + k, element.start + element.length
            self.scanned += last - first
            for e in range(first, last):
                i = lists[e]
                weight = nodes[i].weight
                if weight > 0:
                    degree += weight
                    nodes[i].weight = -weight
                    lists[end] = i
                    end += 1
                    self.dequeue(i)
        self.used = max(self.used, end)
        element.start, element.length, element.degree = begin, end - begin, degree

    def measure_elements(self, pivot: int) -> None:
        """Set the stamp of each element that meets the pivot's to `self.stamp` plus its weight outside it."""
        nodes, lists, stamp = self.nodes, self.lists, self.stamp
        for k in range(nodes[pivot].start, nodes[pivot].start + nodes[pivot].length):
            node = nodes + lists[k]
            weight = node.weight
            for e in range(node.start, node.start + node.elements):
                other = nodes + lists[e]
                if other.stamp >= stamp:
                    other.stamp += weight
                elif other.stamp != 0:
                    other.stamp = stamp + other.degree + weight
            self.scanned += node.elements

    def update_variable(self, i: int, pivot: int) -> None:
        """Prune the list of a variable in the pivot's element, and bound its degree outside that element."""
        nodes, lists, stamp = self.nodes, self.lists, self.stamp
        node, element = nodes + i, nodes + pivot
        end, degree, total = node.start, 0, 0
        for e in range(node.start, node.start + node.elements):
            j = lists[e]
            outside = nodes[j].stamp - stamp
            if outside > 0:
                degree, total = degree + outside, total + j
                lists[end] = j
                end += 1
            else:  # it lies within the pivot's element, which absorbs it
                nodes[j].stamp = nodes[j].length = 0
        first_variable = end
        for e in range(node.start + node.elements, node.start + node.length):
            j = lists[e]
            weight = nodes[j].weight
            if weight > 0:
                degree, total = degree + weight, total + j
                lists[end] = j
                end += 1
        self.scanned += node.length
        node.dense |= element.dense
        if end == node.start and node.dense == element.dense:  # eliminating it now causes no fill
            element.degree += node.weight
            node.length = 0
            self.append_to_order(i)
            return
        # The list has lost the pivot or one of its elements, so there is room for the new element.
        lists[end] = lists[first_variable]
        lists[first_variable] = lists[node.start]
        lists[node.start] = pivot
        node.elements, node.length = first_variable - node.start + 1, end - node.start + 1
        node.degree = min(node.degree, degree)
        total += node.dense % 65521
        node.bucket = (((total * 40503) & 0xFFFF) * 2 * element.length) >> 16
        node.next, self.same_hash[node.bucket] = self.same_hash[node.bucket], i

    def merge_indistinguishable(self, pivot: int) -> None:
        """Merge the variables of the pivot's element that have the same neighbours."""
        nodes, lists = self.nodes, self.lists
        for k in range(nodes[pivot].start, nodes[pivot].start + nodes[pivot].length):
            if nodes[lists[k]].weight == 0:
                continue
            bucket = nodes[lists[k]].bucket
            i, self.same_hash[bucket] = self.same_hash[bucket], -1
            while i >= 0 and nodes[i].next >= 0:
                node = before = nodes + i
                self.stamp += 1
                for e in range(node.start + 1, node.start + node.length):
                    nodes[lists[e]].stamp = self.stamp
                while before.next >= 0:
                    other = nodes + before.next
                    if self.has_marked_list(other, node):
                        node.weight, node.stage = node.weight + other.weight, max(node.stage, other.stage)
                        node.member, other.member = other.member, node.member
                        other.weight = other.length = 0
                        before.next = other.next
                    else:
                        before = other
                self.scanned += node.length
                i = node.next
        self.stamp += 1

    def has_marked_list(self, node: Any, like: Any) -> bool:
        self.scanned += 2
        if node.length != like.length or node.elements != like.elements or node.dense != like.dense:
            return False
        e, end = node.start + 1, node.start + node.length
        while e < end and self.nodes[self.lists[e]].stamp == self.stamp:
            e += 1
        return e == end  # type: ignore[no-any-return]

    def requeue(self, pivot: int) -> None:
        """Give the variables that remain in the pivot's element their degrees, and queue them again."""
        element = self.nodes + pivot
        end, dense = element.start, count_bits(element.dense)
        for e in range(element.start, element.start + element.length):
            i = self.lists[e]
            node = self.nodes + i
            if node.weight != 0:
                node.weight = -node.weight
                node.degree = (
                    min(node.degree + element.degree, self.sparse_count - self.ordered) - node.weight
                )
                self.enqueue(i, element.degree - node.weight, dense)
                self.lists[end] = i
                end += 1
        element.length = end - element.start

    def enqueue(self, i: int, clique: int, dense_in_clique: int) -> None:
        """Queue a variable, `clique` of whose neighbours are known to be next to each other already."""
        node = self.nodes + i
        dense = count_bits(node.dense) if node.dense else 0
        bucket = node.degree + dense
        if self.by_fill:
            # Twice the number of new edges. Those between dense vertices will come anyway.
            fill = node.degree * (node.degree - 1.0 + 2.0 * dense)
            fill = max(fill - clique * (clique - 1.0 + 2.0 * dense_in_clique), 0.0)
            if self.fill_exponent > 0.0 and node.weight > 1:
                fill /= node.weight if self.fill_exponent == 1.0 else sqrt(node.weight)
            # The root keeps the search for the lowest bucket as short as it is with degrees.
            bucket = cython.cast(cython.int, min(BUCKETS_PER_DEGREE * sqrt(fill), self.buckets - 1.0))
        node.bucket = bucket
        if node.stage <= self.stage:
            self.link(i)

    def link(self, i: int) -> None:
        node, bucket = self.nodes + i, self.nodes[i].bucket
        node.previous, node.next = -1, self.head[bucket]
        self.queued += 1
        if node.next >= 0:
            self.nodes[node.next].previous = i
        self.head[bucket] = i
        self.lowest = min(self.lowest, bucket)

    def dequeue(self, i: int) -> None:
        node = self.nodes + i
        if node.stage > self.stage:
            return
        self.queued -= 1
        if node.next >= 0:
            self.nodes[node.next].previous = node.previous
        if node.previous >= 0:
            self.nodes[node.previous].next = node.next
        else:
            self.head[node.bucket] = node.next

    def append_to_order(self, i: int) -> None:
        for _ in range(max(self.nodes[i].weight, -self.nodes[i].weight)):
            self.order[self.ordered] = i
            self.ordered += 1
            self.nodes[i].weight = 0
            i = self.nodes[i].member

    def compact(self) -> int:
        """Move the lists together. The first item of each is swapped for a negative tag of its owner."""
        for i in range(self.size):
            node = self.nodes + i
            if node.length > 0:
                first = node.start
                node.start, self.lists[first] = self.lists[first], -1 - i
        kept = e = 0
        while e < self.used:
            if self.lists[e] >= 0:
                e += 1
                continue
            node = self.nodes + (-1 - self.lists[e])
            self.lists[e], node.start = node.start, kept
            memmove(self.lists + kept, self.lists + e, 4 * node.length)
            kept, e = kept + node.length, e + node.length
            self.counter.add(20.0 + node.length)
        self.used = kept
        return 0
