"""What a pool knows of one worker, and the failure detector that judges it by its heartbeats."""

import asyncio
import itertools
from concurrent.futures import Future
from typing import Literal, NamedTuple

from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.heartbeat import LOOP_HEARTBEAT, THREAD_HEARTBEAT, HeartbeatChannel
from asynplex.transport.pooling.monitor import TICK_SECONDS, wait_shielded
from asynplex.transport.remote.channel import as_link
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.multiplexer import Multiplexer

MIN_SUSPICION_SECONDS = 0.5  # even a loaded machine delays a heartbeat by much less

NUMBERS = itertools.count(1)


def suspicion_timeout_for(silence: float) -> float:
    """How many seconds a worker may go without a thread heartbeat before it is suspect."""
    return max(MIN_SUSPICION_SECONDS, silence / 30)


class WorkerStatus(NamedTuple):
    """One worker's health, and the number of sessions that use it."""

    name: str
    state: Literal["cold", "ready", "busy", "suspect", "lost"]
    sessions: int


class WorkerState:
    """The health and load of one worker.

    Time is counted in the health monitor's ticks and not by the clock. So if this process is paused, no
    worker is taken for silent.
    """

    def __init__(self, handle: WorkerHandle, silence: float) -> None:
        if not isinstance(handle, WorkerHandle):
            raise TypeError(f"expected a WorkerHandle, not {handle!r:.80}")
        self.handle = handle
        self.number = next(NUMBERS)
        self.suspicion_timeout = suspicion_timeout_for(silence)
        self.silence = max(silence, self.suspicion_timeout)
        self.started: Future[None] | None = None  # if the pool starts it: done once that has worked or failed
        self.multiplexer: Multiplexer | None = None  # if it has a single channel
        self.heartbeats: HeartbeatChannel | None = None
        self.thread_heartbeats = self.loop_heartbeats = 0
        self.silent_ticks = 0  # since its last thread heartbeat, or its last of any kind if it sends none
        self.busy_ticks = 0  # since its last loop heartbeat
        self.unheard_ticks = 0  # for which the pool has needed its heartbeats, and had none
        self.backoff_ticks = 0  # until the next attempt to reach it
        self.fault: str | None = None  # why no new run may use it
        self.loss: str | None = None  # why its present runs must go on without it
        self.is_warning_logged = False  # whether the log says that it is avoided
        self.sessions = 0
        self.links = 0  # how many it holds for those sessions

    @property
    def name(self) -> str:
        return self.handle.name or f"worker {self.number}"

    @property
    def address(self) -> str:
        """What other workers dial. The caller's relay knows a worker with a single channel by its number."""
        return self.handle.address if self.multiplexer is None else str(self.number)

    async def connect(self, seconds: float) -> Link:
        if self.started is not None:
            await wait_shielded(self.started)
            if self.fault is not None:
                raise TransportError(self.fault)
        if self.multiplexer is not None:
            return self.multiplexer.open(self.name)
        async with asyncio.timeout(seconds):
            return as_link(await self.handle.connect(), self.name)

    def read_heartbeats(self) -> None:
        """The pool calls this once in each tick."""
        self.unheard_ticks += 1
        if self.heartbeats is not None:
            thread = self.heartbeats.count(THREAD_HEARTBEAT)
            loop = self.heartbeats.received[LOOP_HEARTBEAT]
            if thread > self.thread_heartbeats or loop > self.loop_heartbeats:
                self.silent_ticks = self.unheard_ticks = 0
            else:
                self.silent_ticks += 1
            self.busy_ticks = 0 if loop > self.loop_heartbeats or self.is_suspect else self.busy_ticks + 1
            self.thread_heartbeats, self.loop_heartbeats = thread, loop

    def close_heartbeats(self) -> None:
        if self.heartbeats is not None:
            self.heartbeats.close()
        self.heartbeats = None
        self.thread_heartbeats = self.loop_heartbeats = self.silent_ticks = self.busy_ticks = 0

    @property
    def silent_seconds(self) -> float:
        return self.silent_ticks * TICK_SECONDS

    @property
    def busy_seconds(self) -> float:
        return self.busy_ticks * TICK_SECONDS

    @property
    def unheard_seconds(self) -> float:
        return self.unheard_ticks * TICK_SECONDS

    @property
    def is_suspect(self) -> bool:
        """A worker that can send only loop heartbeats is never suspect, since it may be in a long step."""
        sends_only_loop_heartbeats = self.loop_heartbeats and not self.thread_heartbeats
        return self.silent_seconds >= self.suspicion_timeout and not sends_only_loop_heartbeats

    @property
    def is_busy(self) -> bool:
        """Whether its event loop is held up, so that a new run would have to wait. It may be healthy."""
        return self.busy_seconds >= 2 * self.suspicion_timeout

    @property
    def is_cold(self) -> bool:
        """Whether it is still starting or connecting. Between equal loads, a warm worker is preferred."""
        return self.heartbeats is None or (self.started is not None and not self.heartbeats.received)

    def unavailable_reason(self) -> str | None:
        """Why no new run may use it, or None if one may."""
        if self.fault is None and self.is_suspect:
            return f"{self.name} has been silent for {self.suspicion_timeout:g} s"
        return self.fault

    def status(self) -> WorkerStatus:
        if self.unavailable_reason() is not None:
            return WorkerStatus(self.name, "suspect" if self.fault is None else "lost", self.sessions)
        return WorkerStatus(
            self.name, "busy" if self.is_busy else "cold" if self.is_cold else "ready", self.sessions
        )
