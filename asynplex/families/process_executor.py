"""Solving a family's problems on local worker processes, one problem at a time on each."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from asynplex.actors.runtime import Actor, Address, HostLost, Message
from asynplex.families.requests import SolveRequest, WireResult, solve_request
from asynplex.transport import SubprocessTransport, TransportError
from asynplex.transport.pooling.lease import Lease

log = logging.getLogger("asynplex")


class Solve(Message):
    """Asks a `Solver` to solve one problem."""

    request: SolveRequest


class Solved(Message):
    """A `Solver`'s answer to `Solve`."""

    result: WireResult


class Solver(Actor[Solve]):
    """The actor in a worker process that solves one whole problem after another."""

    proxy: Address[Solved]

    mailbox_only = True

    async def run(self) -> None:
        while True:
            message = await self.mailbox.receive(Solve)
            result = await self.offload(partial(solve_request, message.request))
            self.send(self.proxy, Solved(result))


class WorkerProxy(Actor[Solve | Solved | HostLost]):
    """The root actor of a slot's session. It passes requests to a `Solver`, and results back.

    It runs until the solver's host is lost, and then returns the cause.
    """

    deliver: Callable[[WireResult], None]

    mailbox_only = True

    async def run(self) -> str:
        solver = self.reserve(Solver, "solver", 1)
        self.spawn(Solver(self.address), solver)
        while not isinstance(message := await self.mailbox.receive(), HostLost):
            if isinstance(message, Solve):
                self.send(solver, message)
            else:
                self.deliver(message.result)
        return message.cause


class WorkerSlot:
    """A slot solves one problem at a time on one process, and moves to another process if that is lost.

    It keeps its session from one problem to the next, since opening one costs as much as a small solve.
    """

    def __init__(self, transport: SubprocessTransport) -> None:
        self.current: Solve | None = None
        self.answer: asyncio.Future[WireResult] = asyncio.Future()
        self.post: Callable[[Solve], None] | None = None
        self.has_request = asyncio.Event()
        self.serving = asyncio.create_task(self.serve(transport))

    def submit(self, request: SolveRequest) -> asyncio.Future[WireResult]:
        self.current, self.answer = Solve(request), asyncio.Future()
        self.has_request.set()
        if self.post is not None:
            self.post(self.current)
        return self.answer

    def deliver(self, lease: Lease[Any], result: WireResult) -> None:
        lease.reset_losses()
        self.current = None
        self.has_request.clear()
        if not self.answer.done():
            self.answer.set_result(result)

    async def serve(self, transport: SubprocessTransport) -> None:
        try:
            async with transport.claim(1) as lease:
                while await self.has_request.wait():
                    cause = await self.serve_on_one_process(lease)
                    if self.current is not None:
                        title = self.current.request.title
                        if reason_to_give_up := lease.record_loss(has_progressed=False):
                            raise TransportError(f"gave up on {title}: {cause}; {reason_to_give_up}")
                        log.warning("%s; giving %s to another", cause, title)
        except Exception as error:
            if not self.answer.done():
                self.answer.set_exception(error)

    async def serve_on_one_process(self, lease: Lease[Any]) -> str:
        async with lease.session() as session:
            self.post = session.post
            try:
                if self.current is not None:
                    session.post(self.current)
                cause: str = await session.run(WorkerProxy(partial(self.deliver, lease)))
                return cause
            finally:
                self.post = None


class ProcessExecutor:
    """Gives each request to a free `WorkerSlot`. Slots and their processes start as they are needed."""

    def __init__(self, transport: SubprocessTransport) -> None:
        self.transport = transport
        self.slots: list[WorkerSlot] = []

    def capacity(self) -> int:
        return self.transport.size

    def submit(self, request: SolveRequest) -> asyncio.Future[WireResult]:
        slot = next((slot for slot in self.slots if slot.current is None and not slot.serving.done()), None)
        if slot is None:
            self.slots.append(slot := WorkerSlot(self.transport))
        return slot.submit(request)

    async def close(self) -> None:
        for slot in self.slots:
            slot.serving.cancel()
        await asyncio.gather(*(slot.serving for slot in self.slots), return_exceptions=True)
