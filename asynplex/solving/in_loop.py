"""A run in an event loop: its transport, its deadline, and how it is interrupted."""

import asyncio
import math
import os
import time
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakValueDictionary

from asynplex import transport
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.judging.outcome import Outcome
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving.cores import dismiss
from asynplex.solving.run import Report, Run, log
from asynplex.transport.base import Session

if TYPE_CHECKING:
    from asynplex.transport.pooling.claim import Claim

S = TypeVar("S", bound=Session)

GRACE_SECONDS = 0.02  # for the actors to answer an interrupt, before their last checkpoint is used instead


# By process id, since a forked child cannot use its parent's. It lasts while some run holds it.
COMMON_POOLS: WeakValueDictionary[int, transport.Transport] = WeakValueDictionary()


def common_pool() -> transport.Transport:
    """Runs that name no transport share their processes, or a burst of them would start thousands."""
    return COMMON_POOLS.setdefault(os.getpid(), transport.SubprocessTransport())


class LoopRun(Run):
    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.root: Supervisor | None = None
        self.claim: Claim[Any] | None = None
        self.start_up: asyncio.Timeout | None = None
        self.session: Session | None = None
        self.alarms: list[asyncio.TimerHandle] = []

    async def run(self, report: Report | None = None) -> Result:
        self.began = time.monotonic()
        self.root = self.supervisor(report)
        try:
            self.set_deadline()
            outcome = await self.run_on_transport(self.root) if self.interruption is None else None
            if outcome is None:  # there is only the last basis to report, which needs no worker
                async with transport.LocalTransport().session() as session:
                    outcome = await self.run_in(session, self.root)
        finally:
            root, self.root, self.claim = self.root, None, None
            self.abandon.set()
            dismiss(self.thread_pool, self.options["observer"])
            for alarm in self.alarms:
                alarm.cancel()
            self.alarms.clear()
        assert outcome is not None
        return self.result(root, outcome)

    async def run_on_transport(self, root: Supervisor) -> Outcome | None:
        """None if it was interrupted with no session, or stranded for good: `self.root` has yet to run."""
        workers, observer = self.options["workers"], self.options["observer"]
        chosen = self.options["transport"] or (common_pool() if workers > 1 else transport.LocalTransport())
        if chosen.is_remote:
            from asynplex.transport.pooling.transport import PooledTransport

            if isinstance(chosen, PooledTransport) and not chosen.has_own_sessions():
                async with chosen.claim(workers, observer) as self.claim:
                    return await self.run_and_move(self.claim, root)
        async with AsyncExitStack() as stack:
            session = await self.open(stack, chosen.session(workers, observer))
            return None if session is None else await self.run_in(session, root)

    async def run_and_move(self, claim: "Claim[Any]", root: Supervisor) -> Outcome | None:
        """On new workers each time that all are lost."""
        cause = None
        while self.interruption is None:
            async with AsyncExitStack() as stack:
                try:
                    host = await self.open(stack, claim.session())
                except transport.TransportError as error:
                    if cause is None:
                        raise
                    root.stranded = f"{cause}; {error}"
                    break
                if host is None:
                    break
                root.may_move, root.forget, iterations = True, host.forget, root.tally["iterations"]
                outcome = await self.run_in(host, root)
                root.forget = None
            if outcome is not None:
                return outcome
            cause, self.root = root.stranded, (root := root.successor())
            if objection := claim.note_loss(root.tally["iterations"] > iterations):
                root.stranded = f"{cause}; {objection}"
                break
            log.warning("%s; resuming from the last good basis on another worker", cause)
        root.may_move = False
        return None

    async def open(self, stack: AsyncExitStack, session: AbstractAsyncContextManager[S]) -> S | None:
        """None if it is interrupted first."""
        try:
            async with asyncio.timeout(None) as self.start_up:
                return await stack.enter_async_context(session)
        except TimeoutError:
            if self.interruption is None:
                raise
            return None
        finally:
            self.start_up = None

    async def run_in(self, session: Session, root: Supervisor) -> Outcome | None:
        self.session = session
        try:
            self.pass_on_interruption()
            outcome: Outcome | None = await session.run(root)
            return outcome
        finally:
            self.session = None

    def interrupt(self, status: Status) -> None:
        if self.interruption is None:
            super().interrupt(status)
            if self.start_up is not None:
                self.start_up.reschedule(0)
            self.pass_on_interruption()

    def pass_on_interruption(self) -> None:
        if self.interruption is not None and (self.session or self.claim):
            self.post_interruption()
            self.after(GRACE_SECONDS, self.insist)

    def insist(self) -> None:
        if self.claim is not None:
            self.claim.hurry()
        self.post_interruption()

    def post_interruption(self) -> None:
        if self.session is not None and self.interruption is not None:
            self.session.post(self.interruption)

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        self.alarms.append(asyncio.get_running_loop().call_later(seconds, action))

    def set_deadline(self) -> None:
        limit = self.time_limit
        if limit <= self.seconds():
            self.interrupt(Status.TIME_LIMIT)
        elif limit < math.inf:
            self.after(limit - self.seconds(), lambda: self.interrupt(Status.TIME_LIMIT))
