"""A solve that runs in an event loop: its transport, its deadline, and how it is interrupted."""

import asyncio
import math
import os
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from weakref import WeakValueDictionary

from asynplex import transport
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.driver.outcome import Outcome
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving.cores import close_thread_pool
from asynplex.solving.reporting import ProgressCallback
from asynplex.solving.run import Run, log
from asynplex.transport.base import Lease, Session

# The actors have this long to answer an interruption. After that, their last checkpoint is used instead.
GRACE_SECONDS = 0.02

# The key is the process id, since a forked child cannot use its parent's pool. A pool lasts while it is used.
DEFAULT_POOLS: WeakValueDictionary[int, transport.Transport] = WeakValueDictionary()


def default_pool() -> transport.Transport:
    """Solves that name no transport share one pool, so that many at once start only a few processes."""
    return DEFAULT_POOLS.setdefault(os.getpid(), transport.SubprocessTransport())


class LoopRun(Run):
    """One solve in an event loop. It opens a session on a transport, and runs the supervisor in it."""

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.root: Supervisor | None = None
        self.lease: Lease | None = None
        self.opening: asyncio.Timeout | None = None
        self.session: Session | None = None
        self.timers: list[asyncio.TimerHandle] = []

    async def run(self, report: ProgressCallback | None = None) -> Result:
        self.began = time.monotonic()
        self.root = self.supervisor(report)
        try:
            self.set_deadline()
            outcome = await self.run_on_transport(self.root) if self.interruption is None else None
            if outcome is None:  # there is only the last basis to report, which needs no worker
                async with transport.LocalTransport().session() as session:
                    outcome = await self.run_in(session, self.root)
        finally:
            root, self.root, self.lease = self.root, None, None
            self.stop.set()
            close_thread_pool(self.thread_pool, self.options["observer"])
            for timer in self.timers:
                timer.cancel()
            self.timers.clear()
        assert outcome is not None
        return self.result(root, outcome)

    async def run_on_transport(self, root: Supervisor) -> Outcome | None:
        """Run the supervisor on the chosen transport, and return its outcome.

        Returns None if the solve was interrupted before it had a session, or has lost all its workers and can
        get no more. `self.root` is then a supervisor that has not yet run.
        """
        workers, observer = self.options["workers"], self.options["observer"]
        chosen = self.options["transport"] or (default_pool() if workers > 1 else transport.LocalTransport())
        async with chosen.lease(workers + root.may_race, observer) as self.lease:
            return await self.run_with_failover(self.lease, root)

    async def run_with_failover(self, lease: Lease, root: Supervisor) -> Outcome | None:
        """Run the supervisor, and resume from its last checkpoint on new workers whenever all are lost."""
        cause = None
        while self.interruption is None:
            async with AsyncExitStack() as stack:
                try:
                    session = await self.open(stack, lease)
                except transport.TransportError as error:
                    if cause is None:
                        raise
                    root.host_failure = f"{cause}; {error}"
                    break
                if session is None:
                    break
                root.can_fail_over, root.release_on_hosts = lease.can_fail_over, lease.forget
                iterations = root.counts["iterations"]
                outcome = await self.run_in(session, root)
                root.release_on_hosts = None
            if outcome is not None:
                return outcome
            cause, self.root = root.host_failure, (root := root.for_failover())
            if reason_to_give_up := lease.record_loss(root.counts["iterations"] > iterations):
                root.host_failure = f"{cause}; {reason_to_give_up}"
                break
            log.warning("%s; resuming from the last good basis on another worker", cause)
        root.can_fail_over = False
        return None

    async def open(self, stack: AsyncExitStack, lease: Lease) -> Session | None:
        """Open a session. Returns None if the solve is interrupted first."""
        try:
            async with asyncio.timeout(None) as self.opening:
                return await stack.enter_async_context(lease.session())
        except TimeoutError:
            if self.interruption is None:
                raise
            return None
        finally:
            self.opening = None

    async def run_in(self, session: Session, root: Supervisor) -> Outcome | None:
        self.session = session
        try:
            self.forward_interruption()
            outcome: Outcome | None = await session.run(root)
            return outcome
        finally:
            self.session = None

    def interrupt(self, status: Status) -> None:
        if self.interruption is None:
            super().interrupt(status)
            if self.opening is not None:
                self.opening.reschedule(0)
            self.forward_interruption()

    def forward_interruption(self) -> None:
        if self.interruption is not None and (self.session or self.lease):
            self.post_interruption()
            self.call_later(GRACE_SECONDS, self.force_interruption)

    def force_interruption(self) -> None:
        """Repeat the interruption, which tells the supervisor to stop waiting for the other actors."""
        if self.lease is not None:
            self.lease.drop_stalled_workers()
        self.post_interruption()

    def post_interruption(self) -> None:
        if self.session is not None and self.interruption is not None:
            self.session.post(self.interruption)

    def call_later(self, seconds: float, action: Callable[[], None]) -> None:
        self.timers.append(asyncio.get_running_loop().call_later(seconds, action))

    def set_deadline(self) -> None:
        limit = self.time_limit
        if limit <= self.seconds():
            self.interrupt(Status.TIME_LIMIT)
        elif limit < math.inf:
            self.call_later(limit - self.seconds(), lambda: self.interrupt(Status.TIME_LIMIT))
