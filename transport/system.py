"""A running actor system, as ordinary asyncio code holds it."""

from __future__ import annotations

import asyncio
from functools import partial
from typing import Any, Generic, Protocol, Self, TypeVar, cast

from asynplex.actors.runtime import Actor, ActorEnded, Message
from asynplex.actors.runtime.actor import ReplyRole, check_actor
from asynplex.actors.runtime.observers import OneOrMoreObservers, as_observer
from asynplex.actors.runtime.pending_ask import ROOM, PendingAsk
from asynplex.actors.runtime.request import Asking
from asynplex.actors.runtime.signals import ReleaseRoom, WantRoom
from asynplex.transport.base import Session, Transport
from asynplex.transport.local import LocalTransport

M = TypeVar("M", bound=Message)
R = TypeVar("R", bound=Message)


class Service(Session, Protocol):
    """What the sessions of all our transports can also do."""

    def replace_lost_hosts(self) -> None:
        """From now on a lost host is to be replaced, if another can be had."""

    def demand(self, change: int) -> None:
        """More or fewer callers are waiting on the system."""

    def finish(self) -> None:
        """End the run as if the root had returned None."""


class System(Generic[M]):
    """Runs `root` in the background, from `start` to `close` or inside `async with`.

    Call it from the event loop that started it. The transport is a `LocalTransport` unless one is given.
    """

    def __init__(
        self,
        root: Actor[M],
        transport: Transport | None = None,
        *,
        hosts: int = 1,
        observer: OneOrMoreObservers | None = None,
    ) -> None:
        check_actor(root, "root")
        self._root = root
        self._open = partial((transport or LocalTransport()).session, hosts, as_observer(observer))
        self._task: asyncio.Task[Any] | None = None
        self._session: Service | None = None  # while the root runs
        self._has_started = asyncio.Event()  # the root has started, or never will
        self._askers: set[asyncio.Future[None]] = set()
        self._error: BaseException | None = None
        self._is_reported = False

    async def __aenter__(self) -> Self:
        return await self.start()

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def start(self) -> Self:
        """Returns once the system takes messages. If this is cancelled, nothing is left running."""
        if self._task is not None:
            raise RuntimeError("this system has already been started; make a new one")
        task = self._task = asyncio.create_task(self._serve())
        task.add_done_callback(lambda _: self._has_started.set())
        try:
            await self._has_started.wait()
        except asyncio.CancelledError:
            self._is_reported = True
            task.cancel()
            await asyncio.wait([task])
            raise
        if self._session is None:
            await self.wait()
        return self

    def send(self, message: M) -> None:
        """Send the root a message without waiting, from any thread, even if its mailbox is full."""
        self._running().post(message)

    async def put(self, message: M, *, timeout: float | None = None) -> None:  # noqa: ASYNC109
        """Wait for room in the root's mailbox, and then send. A timeout or a cancellation sends nothing."""
        session, host, root = self._running(), self._root.running_host(), self._root.address
        host.check(root, root, message)
        ask = PendingAsk(host, root, ReplyRole, root, ROOM, timeout)
        try:
            host.signal(root.number, root, WantRoom(ask.address))
            await self._await_reply(session, ask)
            ask.outcome()
            self.send(message)
        finally:
            ask.withdraw()
            host.signal(root.number, root, ReleaseRoom(ask.address))

    async def ask(self, request: Asking[M, R], *, timeout: float | None = None) -> R:  # noqa: ASYNC109
        """Send the root a request, and wait for the reply, which any actor may give.

        The timeout goes by the system's clock, which may be virtual. Raises RuntimeError if the system ends.
        """
        session, address = self._running(), self._root.address
        ask = PendingAsk(self._root.running_host(), address, ReplyRole, address, request, timeout)
        try:
            session.post(ask.request)
            await self._await_reply(session, ask)
        finally:
            ask.withdraw()
        reply: R = ask.outcome()
        return reply

    async def wait(self) -> Any:
        """Wait for the end, and return what the root returned, or raise what ended the system.

        Cancelling this leaves the system running.
        """
        if self._task is None:
            raise RuntimeError("this system has not been started")
        if session := self._session:
            session.demand(+1)
        try:
            await asyncio.wait([self._task])
        finally:
            if session:
                session.demand(-1)
        self._is_reported = True
        return self._task.result()

    async def close(self) -> None:
        """Stop every actor and wait for its cleanup. Raises what ended the system, unless `wait` has."""
        if self._task is not None and not self._is_reported:
            await self._has_started.wait()
            if self._session is not None:
                self._session.finish()
            await self.wait()

    async def _await_reply(self, session: Service, ask: PendingAsk) -> None:
        woken = asyncio.get_running_loop().create_future()

        def wake() -> None:
            if woken in self._askers:
                self._askers.remove(woken)
                session.demand(-1)
                if not woken.done():
                    woken.set_result(None)

        def on_settled() -> None:
            if not isinstance(ask.error, ActorEnded):  # else the system is ending, and `_serve` will say why
                wake()

        self._askers.add(woken)
        session.demand(+1)
        ask.start(on_settled)
        try:
            await woken
        finally:
            wake()
        if not ask.is_settled or isinstance(ask.error, ActorEnded):
            self._running()  # which raises the reason

    async def _serve(self) -> Any:
        async with self._open() as session:
            self._session = cast(Service, session)
            try:
                self._session.demand(0)
                self._session.replace_lost_hosts()
                self._has_started.set()
                return await session.run(self._root)
            except Exception as error:
                self._error = error
                raise
            finally:
                self._session = None
                for asker in self._askers:
                    if not asker.done():
                        asker.set_result(None)

    def _running(self) -> Service:
        if self._session is not None:
            return self._session
        if not self._has_started.is_set():
            raise RuntimeError("this system has not been started")
        cause = "" if self._error is None else f", of {type(self._error).__name__}: {self._error}"
        raise RuntimeError(f"the system has ended{cause}") from self._error
