"""The record of a Gaussian elimination, which its three stages write and `Factors` reads.

A position is a column of the basis matrix. Rows and positions not yet pivoted on have step -1. An entry
is recorded with the value it had when its row or its column was eliminated: it belongs to U if the row
went first, and to L if the column did.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import fabs

from asynplex.solver_core.numerics.tolerances import PIVOT_THRESHOLD, SINGULAR
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.threads.stop_flag import StopFlag


class Elimination:
    """The pivots and the entries of L and U that INVERT has found so far."""

    def __init__(self, size: int, stop: StopFlag) -> None:
        self.arena = Arena()
        self.stop = stop
        self.size = size
        self.step_of_row = self.arena.ints(self.size)
        self.step_of_position = self.arena.ints(self.size)
        self.pivot = self.arena.doubles(self.size)
        self.threshold = PIVOT_THRESHOLD
        self.negligible = SINGULAR  # a column of the nucleus with no larger entry depends on the others
        self.capacity = 0
        self.row = self.arena.ints(0)
        self.position = self.arena.ints(0)
        self.value = self.arena.doubles(0)
        self.reset()

    def reset(self) -> None:
        self.steps = 0
        self.count = 0
        self.work = self.next_clock_reading = 0.0
        for i in range(self.size):
            self.step_of_row[i] = -1
            self.step_of_position[i] = -1

    def is_stopped(self) -> bool:
        """Whether the stages should end now, and leave the elimination incomplete."""
        return self.stop.poll(self.work, cython.address(self.next_clock_reading))

    def add_pivot(self, row: int, position: int, value: float) -> None:
        self.step_of_row[row] = self.steps
        self.step_of_position[position] = self.steps
        self.pivot[self.steps] = value
        self.steps += 1

    def largest_since(self, step: int, entry: int) -> float:
        """The largest magnitude among the pivots from `step` on, and the entries from `entry` on."""
        largest = 0.0
        for k in range(step, self.steps):
            largest = max(largest, fabs(self.pivot[k]))
        for e in range(entry, self.count):
            largest = max(largest, fabs(self.value[e]))
        return largest

    def reserve(self, extra: int) -> int:
        """Make room for this many more calls of `add_entry`."""
        if self.count + extra > self.capacity:
            if self.count + extra > 1_000_000_000:
                raise MemoryError("the factors of the basis have too many entries")
            self.capacity = 2 * (self.count + extra)
            self.row = self.arena.resize_ints(self.row, self.capacity)
            self.position = self.arena.resize_ints(self.position, self.capacity)
            self.value = self.arena.resize_doubles(self.value, self.capacity)
        return 0

    def add_entry(self, row: int, position: int, value: float) -> None:
        self.row[self.count] = row
        self.position[self.count] = position
        self.value[self.count] = value
        self.count += 1
