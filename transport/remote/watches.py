"""Watching an actor on another host, and deciding whether its failure or its host's loss ends the system.

A host asks once to hear of an actor's end, however many of its own actors watch it. An actor's end is also
told to the host that spawned it, which decides about a failure that nobody seems to watch, since its own
`Watch` may still be on the way. That host also knows, if the actor's host is lost, that it was there.
"""

from collections.abc import Callable
from typing import Any

from asynplex.actors.runtime import Address, HostLost, Message
from asynplex.actors.runtime.host import Host
from asynplex.transport.errors import TransportError
from asynplex.transport.remote import failures
from asynplex.transport.remote.control import (
    Supervising,
    Terminated,
    Unwatch,
    UnwatchedLost,
    Watch,
    WatchedElsewhere,
)
from asynplex.transport.remote.link import Link


class RemoteWatches:
    """One host's record of the watches between its actors and others. Its tables go by actors' numbers."""

    def __init__(self, host: Host, tell: Callable[[int, Message], None]) -> None:
        self.host = host
        self.tell = tell
        # Of actors here:
        self.spawners: dict[int, int] = {}  # the other host that started each
        self.watching_hosts: dict[int, set[int]] = {}  # the other hosts that watch each
        self.unconfirmed: dict[int, tuple[int, Exception]] = {}  # failures that the spawner may be watching
        self.dependents: dict[int, Address[Any]] = {}  # those that end if their spawner's host is lost
        self.lost_before: dict[int, int] = {}  # for a replacement host, each peer's `ReservedBefore`
        self.restarted: set[int] = set()  # the numbers within those limits that have been used again
        # Of actors elsewhere:
        self.placed: dict[int, Address[Any]] = {}  # those started from here, and not known to have ended
        self.watched_elsewhere: set[int] = set()  # those among them that another host watches
        self.stopped: set[int] = set()  # those among them that have been told to stop
        self.losses: dict[int, str] = {}  # by host
        self.is_supervised = False  # whether any actor of the system has watched another

    # The watcher's side.

    def note_supervision(self) -> None:
        if not self.is_supervised:
            self.is_supervised = True
            self.tell(0, Supervising())

    def watched(self, address: Address[Any]) -> None:
        if address.host == self.host.index:
            self.report_watchers(address.number)
        elif address.host in self.losses:
            self.host.tell_watchers(address.number, TransportError(f"lost {self.losses[address.host]}"))
        elif address.number in self.host.watches.watchers:
            self.tell(address.host, Watch(address.number, address.number in self.placed))

    def unwatched(self, address: Address[Any]) -> None:
        if address.host == self.host.index:
            self.report_watchers(address.number)
        else:
            self.tell(address.host, Unwatch(address.number))

    def handle_termination(self, link: Link, news: Terminated) -> None:
        self.forget_placed(news.number)
        error = None if news.failure is None else failures.rebuild(news.failure, link.name)
        if news.number in self.host.watches.watchers or not news.seems_unwatched or error is None:
            self.host.tell_watchers(news.number, error)
        elif self.host.index == 0:
            self.host.fail(error)
        else:
            self.tell(link.peer, Unwatch(news.number))

    def forget_placed(self, number: int) -> None:
        self.placed.pop(number, None)
        self.watched_elsewhere.discard(number)
        self.stopped.discard(number)

    # The side of the actor that is watched.

    def note_spawner(self, address: Address[Any], host: int, is_dependent: bool) -> None:
        number = address.number
        if number not in self.host.cells:  # a stop has overtaken the order to start
            return self.tell(host, Terminated(number, None, False))
        self.spawners[number] = host
        if is_dependent:
            self.dependents[number] = address
        if self.is_watched(number):  # a watch has overtaken it
            self.report_watchers(number)

    def note_start(self, number: int) -> None:
        if self.is_inherited(number):
            self.restarted.add(number)
        self.unconfirmed.pop(number, None)

    def is_inherited(self, number: int) -> bool:
        """Whether this address was lost with this host's predecessor, and has not been used since."""
        return number <= self.lost_before.get(number % self.host.span, 0) and number not in self.restarted

    def is_watched(self, number: int) -> bool:
        return number in self.host.watches.watchers or number in self.watching_hosts

    def report_watchers(self, number: int) -> None:
        if number in self.spawners:
            spawner = self.spawners[number]
            others = self.watching_hosts.get(number, set()) - {spawner}
            self.tell(spawner, WatchedElsewhere(number, bool(others) or number in self.host.watches.watchers))

    def report_end(self, number: int, error: Exception | None) -> None:
        is_watched = self.is_watched(number)
        self.dependents.pop(number, None)
        hosts, spawner = self.watching_hosts.pop(number, set()), self.spawners.pop(number, None)
        if spawner is not None:
            hosts.add(spawner)
            if error is not None and not is_watched:
                self.unconfirmed[number] = spawner, error
        if is_watched:
            self.unconfirmed.pop(number, None)
        for host in hosts:
            self.tell(
                host, Terminated(number, None if error is None else failures.describe(error), not is_watched)
            )

    def remove_watching_host(self, host: int, number: int) -> None:
        if number in self.unconfirmed and self.unconfirmed[number][0] == host:
            self.host.fail(self.unconfirmed.pop(number)[1])
        elif host in self.watching_hosts.get(number, ()):
            self.watching_hosts[number].remove(host)
            if not self.watching_hosts[number]:
                del self.watching_hosts[number]
            self.report_watchers(number)

    # Both.

    def handle(
        self,
        link: Link,
        message: Watch | Unwatch | Terminated | WatchedElsewhere | Supervising | UnwatchedLost,
    ) -> None:
        match message:
            case Watch(number, True) if self.spawners.get(number) != link.peer:
                self.unconfirmed.pop(number, None)
            case Watch(number):
                self.watching_hosts.setdefault(number, set()).add(link.peer)
                if self.host.has_ended(number):
                    self.host.notify_watchers(number)
                elif self.spawners.get(number) != link.peer:
                    self.report_watchers(number)
            case Unwatch(number):
                self.remove_watching_host(link.peer, number)
            case Terminated():
                self.handle_termination(link, message)
            case WatchedElsewhere(number, True) if number in self.placed:
                self.watched_elsewhere.add(number)
            case WatchedElsewhere(number):
                self.watched_elsewhere.discard(number)
            case Supervising():
                self.is_supervised = True
            case UnwatchedLost(cause):
                self.unwatched_lost(cause)

    def notify_host_lost(self, host: int, cause: str) -> None:
        self.losses[host] = cause
        for number in [*self.watching_hosts, *self.unconfirmed]:
            self.remove_watching_host(host, number)
        for number in [number for number, spawner in self.spawners.items() if spawner == host]:
            del self.spawners[number]
            if number in self.dependents:
                self.host.stop(self.dependents[number])
        for address in [address for address in self.placed.values() if address.host == host]:
            number = address.number
            is_provided_for = number in self.watched_elsewhere or number in self.stopped
            self.forget_placed(number)
            if number not in self.host.watches.watchers and not is_provided_for:
                self.unwatched_lost(f"{cause}; nobody was watching {address.name}, which ran there")
        for number in self.host.watches.on_host(host):
            self.host.tell_watchers(number, TransportError(f"lost {cause}"))

    def unwatched_lost(self, cause: str) -> None:
        """End a system that uses watches. In one that does not, the caller has dealt with the loss itself."""
        if self.host.index != 0:
            self.tell(0, UnwatchedLost(cause))
        elif self.is_supervised and HostLost not in self.host.root.role.accepts:
            self.host.fail(TransportError(f"lost {cause}"))

    def clear(self) -> None:
        for table in self.spawners, self.watching_hosts, self.unconfirmed, self.placed, self.dependents:
            table.clear()
