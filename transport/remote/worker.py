"""A worker's part in one session. It lasts as long as its link to the caller."""

import os
import time
from collections.abc import Callable
from typing import Any
from weakref import proxy

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.actors.runtime.observers import as_observer
from asynplex.actors.runtime.scheduler import Cell
from asynplex.actors.runtime.trace import Trace
from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.remote import failures
from asynplex.transport.remote.control import (
    Clock,
    Finish,
    Finishing,
    Forget,
    Heartbeat,
    Linked,
    Lost,
    Open,
    Replaced,
    RunsTasks,
    Traced,
    WantReplacements,
)
from asynplex.transport.remote.host import LinkedHost
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.observing import EventSender
from asynplex.transport.remote.settings import SILENCE_SECONDS
from asynplex.transport.wire.registry import Registry

FLUSH_SECONDS = 0.002  # how long a long step waits for peers to take what was sent before it
TRACE_BATCH = 2000  # events; they go as the run proceeds, so that a lost host takes few with it


class WorkerHost(LinkedHost):
    """A worker's host in one session.

    After a failure it keeps its links open, or its peers would report a lost host instead.
    """

    def __init__(
        self, terms: Open, registry: Registry, on_end: Callable[[], None], silence: float = SILENCE_SECONDS
    ) -> None:
        self.trace = Trace() if terms.tracing else None
        sender = EventSender(terms.observed) if terms.observed else None
        super().__init__(terms, registry, as_observer([each for each in (self.trace, sender) if each]))
        if sender is not None:
            sender.host = proxy(self)
        self.silence = silence
        self.on_end: Callable[[], None] | None = on_end
        self.offered: dict[int, Link] = {}  # from replacements of hosts whose loss has yet to be heard of

    def offer_replacement(self, link: Link) -> None:
        """A link from a host's replacement has come. It may have overtaken the caller's news of the loss."""
        if link.peer in self.hosts or link.peer in self.links:
            if (stale := self.offered.get(link.peer)) is not None:
                stale.close()
            self.offered[link.peer] = link
        else:
            self.attach_replacement(link)
            self.tell(0, Linked(link.peer))

    def reserve(self, role: type[Actor[Any]], name: str, host: int) -> Address[Any]:
        if not role.mailbox_only and not self.has_placed_tasks:
            self.has_placed_tasks = True
            self.tell(0, RunsTasks())
        return super().reserve(role, name, host)

    def replace_lost_hosts(self) -> None:
        self.tell(0, WantReplacements())

    async def offload(self, cell: Cell, function: Callable[[], Any]) -> Any:
        deadline = time.monotonic() + FLUSH_SECONDS
        for link in self.links.values():
            while link.flush() and time.monotonic() < deadline:
                os.sched_yield()
        return await super().offload(cell, function)

    def run_slice(self) -> None:
        super().run_slice()
        if self.trace is not None and len(self.trace.events) >= TRACE_BATCH:
            self.send_trace(last=False)

    def send_trace(self, last: bool) -> None:
        events, dropped = [], 0
        if self.trace is not None:
            events, dropped, self.trace.dropped = self.trace.drain(), self.trace.dropped, 0
        for start in range(0, len(events), TRACE_BATCH):
            self.tell(0, Traced(tuple(map(tuple, events[start : start + TRACE_BATCH])), 0, False))
        self.tell(0, Traced((), dropped, last))

    def fail(self, error: BaseException) -> None:
        if not self.halted:
            self.tell(0, failures.describe(error))
            self.close()

    def control(self, link: Link, message: Message) -> None:
        if link.peer != 0:
            super().control(link, message)
        elif isinstance(message, Lost) and message.host != 0:
            self.drop(message.host, f"host {message.host}: {message.cause}")
            if message.host in self.offered:
                self.offer_replacement(self.offered.pop(message.host))
        elif isinstance(message, Replaced) and 0 < message.host < self.span:
            self.hosts = tuple(sorted({*self.hosts, message.host}))
        elif isinstance(message, Finish):
            self.close()
            if self.cells:
                self.tell(0, Finishing())
                self.on_cleaned_up = lambda: self.send_trace(last=True)
            else:
                self.send_trace(last=True)
        elif isinstance(message, Forget):
            self.codec.shares.forget(message.key)
            link.shared.discard(message.key)
        elif isinstance(message, Clock):
            self.tell(0, Clock(time.monotonic()))
        elif not isinstance(message, Heartbeat):
            super().control(link, message)

    def lost(self, link: Link) -> None:
        if link.peer == 0:
            self.disconnect()
        else:
            self.detach(link.peer)
            self.tell(0, Lost(link.peer, str(link.cause)))

    def rejected(self, link: Link, error: WireError) -> None:
        self.fail(TransportError(f"refused a frame from {link.name}: {error}"))
        if link.peer == 0 and self.observer is not None:  # the caller's `Finish` would go unheard
            self.send_trace(last=True)

    def disconnect(self) -> None:
        super().disconnect()
        while self.offered:
            self.offered.popitem()[1].close()
        on_end, self.on_end = self.on_end, None
        if on_end is not None:
            on_end()
