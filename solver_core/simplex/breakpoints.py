"""The breakpoints of a ratio test: the step lengths at which some quantity reaches a bound.

At breakpoint b, `item[b]`, moving at `rate[b]` (a size), has used up its `room[b]`. In the primal method it
is the position of a basic variable, which would leave with `status[b]`. In the dual it is a variable whose
reduced cost reaches zero. `step[b]` is room over rate, and is set when b is queued.
"""

from __future__ import annotations

from asynplex.solver_core.sparse.memory import Arena


class Breakpoints:
    """The candidates of one ratio test, with a binary heap ordered by step length."""

    def __init__(self, capacity: int) -> None:
        self.arena = Arena()
        self.count = self.queued = 0
        self.item = self.arena.blank_ints(capacity)
        self.status = self.arena.blank_ints(capacity)
        self.room = self.arena.blank_doubles(capacity)
        self.rate = self.arena.blank_doubles(capacity)
        self.step = self.arena.blank_doubles(capacity)
        self.heap = self.arena.blank_ints(capacity)

    def add(self, item: int, status: int, room: float, rate: float) -> None:
        b = self.count
        self.item[b], self.status[b], self.room[b], self.rate[b] = item, status, room, rate
        self.count += 1

    def queue_up_to(self, limit: float) -> None:
        queued = 0
        for b in range(self.count):
            self.step[b] = self.room[b] / self.rate[b]
            self.heap[queued] = b
            queued += self.step[b] <= limit
        self.queued = queued
        for hole in range(queued // 2 - 1, -1, -1):
            self.sift_down(hole, self.heap[hole])

    def pop(self) -> int:
        first = self.heap[0]
        self.queued -= 1
        self.sift_down(0, self.heap[self.queued])
        return first

    def sift_down(self, hole: int, b: int) -> None:
        heap, step, child = self.heap, self.step, 2 * hole + 1
        while child < self.queued:
            child += child + 1 < self.queued and step[heap[child + 1]] < step[heap[child]]
            if step[heap[child]] >= step[b]:
                break
            heap[hole] = heap[child]
            hole, child = child, 2 * child + 1
        heap[hole] = b
