"""Host 0: it runs the root actor in the caller's loop, and decides which workers are still in the session."""

import asyncio
import os
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from typing import Any

from asynplex.actors.runtime import Actor, HostLost, Message, Shared
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import traces_in
from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.remote import failures
from asynplex.transport.remote.control import (
    Failed,
    Finish,
    Finishing,
    Forget,
    Linked,
    Lost,
    Observed,
    Open,
    Replaced,
    RunsTasks,
    Traced,
    WantReplacements,
)
from asynplex.transport.remote.host import LinkedHost
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.observing import EventReceiver
from asynplex.transport.wire.registry import LoadedRegistry

ANSWER_SECONDS = 0.5  # for a worker to answer `Finish`. One that takes longer is stuck in a step


class CallerHost(LinkedHost):
    """The host in the caller's process, which opens and ends the session."""

    def __init__(self, workers: int, placement: Mapping[str, int], observer: Observer | None) -> None:
        self.traces = list(traces_in(observer))
        self.receiver = EventReceiver(observer)
        self.terms = Open(
            0, workers + 1, tuple(placement.items()), bool(self.traces), 0, self.receiver.events
        )
        self.session = os.urandom(16)  # its name among the workers
        super().__init__(self.terms, LoadedRegistry(), observer)
        self.offsets: dict[int, float] = {}  # our clock less each worker's, where they differ
        self.changed = asyncio.Event()  # set when a link ends or a worker answers
        self.finishing: set[int] = set()  # the workers that have answered `Finish`
        self.generations: dict[int, int] = {}  # how often each host has been replaced
        self.linked: dict[int, set[int]] = {}  # for each replacement under way, the workers linked to it
        self.wants_replacements = False
        self.on_replacement_needed: Callable[[], object] | None = None  # set by the pool
        self.on_link_lost: Callable[[int, str], str] | None = None  # likewise; it may know a better cause
        self.early_losses: list[HostLost] = []
        self.cut_off: dict[int, str] = {}  # hosts that were reported lost before we had a link to them

    def terms_for(self, index: int) -> Open:
        generation = self.generations.get(index, 0) + (index in self.linked)
        return replace(self.terms, index=index, generation=generation)

    async def run(self, root: Actor[Any]) -> Any:
        for news in self.early_losses:
            self.announce(news, type(root))
        return await (self.outcome if self.halted else super().run(root))

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[None]:
        """End the session on leaving, and wait for the actors' cleanup on every host.

        Unless it was cancelled, wait for the workers' traces and events too.
        """
        wants_events = bool(self.traces or self.receiver.events)
        try:
            yield
        except BaseException as error:
            wants_events &= isinstance(error, Exception)
            raise
        finally:
            try:
                await self.finish_session(wants_events)
            finally:
                self.disconnect()

    async def finish_session(self, wants_events: bool) -> None:
        self.close()
        waits_for_workers = wants_events or self.has_placed_tasks
        if waits_for_workers:
            for host in list(self.links):
                self.tell(host, Finish())
        await self.shut_down()
        if waits_for_workers:
            with suppress(TimeoutError):
                async with asyncio.timeout(None if wants_events else ANSWER_SECONDS):
                    await self.until(lambda: self.finishing >= self.links.keys())
            await self.until(lambda: self.finishing.isdisjoint(self.links))

    async def until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            self.changed.clear()
            await self.changed.wait()

    def forget(self, shared: Shared[Any]) -> None:
        """Let every host free a value that only this one has sent. No actor that has it may send it on."""
        if (key := self.codec.shares.keys.get(shared)) is not None:
            self.codec.shares.forget(key)
            for host, link in self.links.items():
                if key in link.shared:
                    link.shared.remove(key)
                    self.tell(host, Forget(key))

    def attach(self, link: Link) -> None:
        super().attach(link)
        if link.peer in self.cut_off:
            self.lose(link.peer, self.cut_off.pop(link.peer))

    def detach(self, peer: int) -> None:
        super().detach(peer)
        self.changed.set()

    def fail(self, error: BaseException) -> None:
        super().fail(error)
        self.close()

    def control(self, link: Link, message: Message) -> None:
        if isinstance(message, Failed):
            self.fail(failures.rebuild(message, link.name))
        elif isinstance(message, Lost):
            # Reports from an evicted worker are ignored, so one cut link costs one host and not two.
            is_member = message.host in self.hosts or link.peer in self.linked.get(message.host, ())
            if link.peer in self.hosts and is_member and not self.halted:
                cause = f"{message.cause} (as seen from {link.name})"
                if message.host in self.links:
                    self.lose(message.host, cause)
                elif message.host in self.hosts:
                    self.cut_off[message.host] = cause
        elif isinstance(message, Observed):
            self.receiver.show(message, self, link.name)
        elif isinstance(message, Traced):
            self.merge(link, message)
        elif isinstance(message, Finishing):
            self.finishing.add(link.peer)
            self.changed.set()
        elif isinstance(message, Linked):
            self.linked.get(message.host, set()).add(link.peer)
            self.changed.set()
        elif isinstance(message, RunsTasks):
            self.has_placed_tasks = True
        elif isinstance(message, WantReplacements):
            self.replace_lost_hosts()
        else:
            super().control(link, message)

    def merge(self, link: Link, batch: Traced) -> None:
        if not all(len(event) > 1 and isinstance(event[1], float) for event in batch.events):
            raise WireError("a trace event has no time")
        for trace in self.traces:
            trace.merge(batch.events, self.offsets.get(link.peer, 0.0))
            trace.dropped += batch.dropped
        if batch.last:
            self.detach(link.peer)

    def lost(self, link: Link) -> None:
        self.lose(link.peer, str(link.cause))

    def lose(self, host: int, cause: str) -> None:
        self.evict(host, cause if self.on_link_lost is None else self.on_link_lost(host, cause))

    def evict(self, host: int, cause: str) -> None:
        """Put a worker out of this session, whatever becomes of it."""
        news, was_admitted = HostLost(host, f"{self.links[host].name}: {cause}"), host in self.hosts
        self.drop(host, news.cause)
        if self.halted:
            return
        for other in list(self.links):
            self.tell(other, Lost(host, cause))
        self.request_replacements()
        if not was_admitted:
            return
        if self.root is None:
            self.early_losses.append(news)
        else:
            self.announce(news, self.root.role)

    def announce(self, news: HostLost, role: type[Actor[Any]]) -> None:
        if HostLost in role.accepts:
            self.post(news)
        elif not self.remote.is_supervised:  # if it is, the loss ends it only if it took an unwatched actor
            self.fail(TransportError(f"lost {news.cause}"))

    # Replacing lost hosts.

    def replace_lost_hosts(self) -> None:
        self.wants_replacements = True
        self.request_replacements()

    def hosts_to_replace(self) -> list[int]:
        """The hosts that are lost, and that the session wants replaced."""
        if self.halted or not self.wants_replacements:
            return []
        return [host for host in range(1, self.span) if host not in self.hosts]

    def request_replacements(self) -> None:
        if self.on_replacement_needed is not None and self.hosts_to_replace():
            self.on_replacement_needed()

    @asynccontextmanager
    async def replacing(self, host: int) -> AsyncIterator[None]:
        """Within this, link a new worker to every live host, and pass our link to `attach_replacement`.

        No actor hears of the new host until all the links are there, so no message to it is lost.
        """
        linked = self.linked[host] = set()
        try:
            yield
            for absent in set(range(1, self.span)) - {host, *self.hosts}:
                self.tell(host, Lost(absent, "it was lost before this host joined"))
            await self.until(lambda: linked >= set(self.hosts) or host not in self.links)
            if host not in self.links:
                raise TransportError(f"lost {self.remote.losses[host]}")
        except BaseException:
            self.drop(host, self.remote.losses.get(host, ""))
            for other in self.hosts:
                self.tell(other, Lost(host, "its replacement failed"))
            raise
        finally:
            del self.linked[host]
        self.generations[host] = self.generations.get(host, 0) + 1
        for other in self.hosts:
            self.tell(other, Replaced(host))
        self.hosts = tuple(sorted({*self.hosts, host}))

    def rejected(self, link: Link, error: WireError) -> None:
        self.detach(link.peer)
        self.fail(TransportError(f"{link.name} sent a bad frame: {error}"))
