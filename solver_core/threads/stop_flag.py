"""The means by which a time limit or a cancellation ends a kernel that runs long without the GIL."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.threads.job_queue import now
from cython.cimports.libc.math import INFINITY

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles

CLOCK_INTERVAL = 1e5  # counted work, about 0.1 ms of it, between two readings of the clock


class Stopped(Exception):
    """A kernel ended without a result, because its `StopFlag` was set."""


class StopFlag:
    """A flag that any thread may set, and that kernels read without the GIL. Once set, it stays set.

    It also sets itself at `deadline`, a value of `time.monotonic()`, so a time limit needs no timer.
    """

    def __init__(self, deadline: float | None = None) -> None:
        self.requested = False
        # On some systems Python's monotonic clock and the kernels' have different origins.
        self.deadline = INFINITY if deadline is None else now() + (deadline - time.monotonic())

    def set(self) -> None:
        self.requested = True

    def is_set(self) -> bool:
        self.read_clock()
        return self.requested

    def poll(self, work: float, next_reading: Doubles) -> bool:
        """Like `is_set`, but for inner loops: the clock is read only once `work` reaches `next_reading[0]`.

        Each kernel owns its `next_reading`, which starts at zero, so that threads can share a flag.
        """
        if work >= next_reading[0]:
            next_reading[0] = work + CLOCK_INTERVAL
            self.read_clock()
        return self.requested

    def read_clock(self) -> None:
        if self.deadline < INFINITY and now() >= self.deadline:
            self.requested = True
