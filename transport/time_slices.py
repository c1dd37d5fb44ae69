"""One time slice for all the local hosts in an event loop.

If each host took a slice in every pass of the loop, the application's other tasks would wait longer with
each solve that is added.
"""

import asyncio
from collections import deque
from contextvars import Context
from math import inf
from time import monotonic
from typing import Protocol
from weakref import WeakValueDictionary

from asynplex.transport.base import usable_cores
from asynplex.transport.offload_limit import OffloadLimit

SLICE_SECONDS = 0.0015  # how long actors run before the loop's other work gets a turn
PASSES = 2  # of the loop between slices: a timer or a socket takes that many to wake its task
BUSY_SHARE = 1 / 3  # of a slice, which a busy host gets however many others have just woken


class SliceUser(Protocol):
    """A host that runs its actors when it is given time."""

    def use_slice(self, seconds: float) -> bool:
        """Run actors for at most about this long. Returns whether any can still run."""


class SliceScheduler:
    """Shares each slice among the hosts that have work.

    Hosts that have just woken go first, so that a system with little to do answers promptly beside long
    solves. Those that have used up a slice take the rest of the time in rotation.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        # A simulated loop has no limits, since the machine must not decide its order of events.
        self.seconds: float = getattr(loop, "slice_seconds", SLICE_SECONDS)
        self.offload_limit = OffloadLimit(loop, max(usable_cores() - 1, 1) if self.seconds < inf else inf)
        self.woken: deque[SliceUser] = deque()
        self.busy: deque[SliceUser] = deque()
        self.is_scheduled = False
        self.context = Context()  # or it would keep the context variables of whoever woke it

    def add(self, host: SliceUser) -> None:
        self.woken.append(host)
        if not self.is_scheduled:
            self.schedule(0)

    def schedule(self, passes: int) -> None:
        self.is_scheduled = True
        if passes:
            self.loop.call_soon(self.schedule, passes - 1, context=self.context)
        else:
            self.loop.call_soon(self.run_slice, context=self.context)

    def run_slice(self) -> None:
        deadline, busy = monotonic() + self.seconds, len(self.busy)
        try:
            self.serve(self.woken, len(self.woken), deadline)
            if busy:
                self.serve(self.busy, busy, max(deadline, monotonic() + BUSY_SHARE * self.seconds))
        finally:
            self.is_scheduled = False
            if self.woken or self.busy:
                self.schedule(PASSES if monotonic() >= deadline else 0)

    def serve(self, hosts: deque[SliceUser], count: int, deadline: float) -> None:
        for _ in range(count):
            host = hosts.popleft()
            has_more = host.use_slice(deadline - monotonic())
            is_over = monotonic() >= deadline
            if has_more:
                (self.busy if is_over else self.woken).append(host)
            if is_over:
                return


# An entry lasts while some host holds its scheduler.
SCHEDULERS: WeakValueDictionary[asyncio.AbstractEventLoop, SliceScheduler] = WeakValueDictionary()


def scheduler_of(loop: asyncio.AbstractEventLoop) -> SliceScheduler:
    return SCHEDULERS.get(loop) or SCHEDULERS.setdefault(loop, SliceScheduler(loop))
