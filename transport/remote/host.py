"""A host with a link to each of the others in its session."""

from functools import partial
from typing import Any
from weakref import proxy

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.actors.runtime.actor import ReplyRole
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.pending_ask import PendingAsk
from asynplex.actors.runtime.scheduler import Cell
from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.loop_host import LoopHost
from asynplex.transport.remote.channel import LoopLink
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import (
    Open,
    Reserved,
    ReservedBefore,
    Share,
    Signalled,
    Spawn,
    Stop,
    Supervising,
    Terminated,
    Unwatch,
    UnwatchedLost,
    Watch,
    WatchedElsewhere,
)
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.polling import PollingHost
from asynplex.transport.remote.watches import RemoteWatches
from asynplex.transport.time_slices import SLICE_SECONDS
from asynplex.transport.wire.registry import Registry, type_name

BRIEF_SLICE_SECONDS = 50e-6  # for a worker whose peers' frames arrive only when the event loop has a turn
GENERATION_STRIDE = 1 << 36  # a replacement counts on from a multiple of this, above all of its predecessor's
MAX_GENERATION = 1 << 17  # beyond which the numbers of a large session would reach those of replies


class LinkedHost(LoopHost, PollingHost):
    """One host of a session that spans processes.

    Subclasses say what the caller's host and a worker do about failures, losses and control messages.
    A halted host runs no actors, and keeps its links until `disconnect`.
    """

    def __init__(self, terms: Open, registry: Registry, observer: Observer | None) -> None:
        super().__init__(terms.index, terms.span, tuple(range(1, terms.span)), observer)
        weak_self = proxy(self)  # with no cycle, an ended host's buffers are freed at once
        self.remote = RemoteWatches(weak_self, partial(LinkedHost.tell, weak_self))
        self.placement = dict(terms.placement)
        self.reserved = self.asked = terms.generation * GENERATION_STRIDE
        self.codec = Codec(registry, self.latest_number(), terms.span)
        self.has_placed_tasks = False  # whether another host may have cleanup to finish at the end
        self.supervised: set[int] = set()  # the children of the supervisors here
        if terms.generation:
            self.inherit(self.latest_number())
        registry.add(ReplyRole)
        self.slice_seconds = SLICE_SECONDS

    # Links.

    def attach(self, link: Link) -> None:
        self.links[link.peer] = link
        self.polled = tuple(self.links.values())
        if isinstance(link, LoopLink):
            self.buffered = True
            if self.index != 0 and self.span > 2:
                self.slice_seconds = BRIEF_SLICE_SECONDS
        link.notify = self.wake
        self.wake()

    def attach_replacement(self, link: Link) -> None:
        """Take a link to a host that has the number of a lost one."""
        self.remote.losses.pop(link.peer, None)
        self.attach(link)
        self.tell(link.peer, ReservedBefore(self.latest_number()))

    def latest_number(self) -> int:
        return self.reserved * self.span + self.index

    def inherit(self, number: int) -> None:
        """Count one host's addresses up to this number as lost with this host's predecessor."""
        self.directory.skip_to(number)
        self.remote.lost_before[number % self.span] = number
        for old in [
            old
            for old in {*self.early, *self.rooms.queues, *self.remote.watching_hosts}
            if self.has_ended(old)
        ]:
            self.report_end(old, self.early.pop(old, []), [])

    def detach(self, peer: int) -> None:
        link = self.links.pop(peer, None)
        self.polled = tuple(self.links.values())
        if link is not None:
            link.close()

    def drop(self, host: int, cause: str = "") -> None:
        """Go on without a host. What is sent to it from now on is lost."""
        self.detach(host)
        self.hosts = tuple([other for other in self.hosts if other != host])
        self.remote.notify_host_lost(host, cause or f"host {host}")
        for ask in [ask for ask in self.asks.values() if ask.to.host == host]:
            ask.fail(f"lost {self.remote.losses[host]}")
        self.rooms.release_all_from(self, host)
        self.wake()

    def disconnect(self) -> None:
        self.close()
        for peer in list(self.links):
            self.detach(peer)
        self.codec.clear()

    def tell(self, host: int, message: Message) -> None:
        if host in self.links:
            self.codec.tell(self.links[host], message)
            self.wake()  # a ring may not have taken all of it

    # What actors ask.

    def reserve(self, role: type[Actor[Any]], name: str, host: int) -> Address[Any]:
        placed = self.placement.get(name)
        is_root = self.index == 0 and self.root is None
        if placed is not None and not is_root and (placed == 0 or placed in self.hosts):
            host = placed
        address = super().reserve(role, name, host)
        if host != self.index:
            self.tell(host, Reserved(address.number))
        return address

    def spawn(self, actor: Actor[Any], address: Address[Any]) -> None:
        self.codec.registry.add(type(actor))
        number = address.number
        if address.host == self.index:
            super().spawn(actor, address)
            self.remote.note_start(number)
        elif address.host == 0:
            raise ValueError(f"{address.name} cannot be started in the caller's process from a worker")
        elif address.host in self.links and not self.halted:
            self.codec.send_actor(self.links[address.host], actor, address, number in self.supervised)
            self.remote.placed[number] = address
            self.has_placed_tasks |= not actor.mailbox_only
            self.deadline = 0
            self.wake()

    def start_task(self, cell: Cell) -> None:
        self.task_actors += 1
        self.supervised.update(child.number for child in cell.dependents)
        super().start_task(cell)

    def end(self, cell: Cell) -> None:
        if cell.loop is not None:
            self.task_actors -= 1
            self.supervised.difference_update(child.number for child in cell.dependents)
        super().end(cell)

    def stop(self, address: Address[Any]) -> None:
        if address.host == self.index:
            super().stop(address)
        elif not self.halted:
            if address.number in self.remote.placed:
                self.remote.stopped.add(address.number)
            self.tell(address.host, Stop(address))

    def signal(self, sender: int, to: Address[Any], signal: Any) -> None:
        if to.host == self.index:
            self.on_signal(to.number, signal)
        elif not self.halted:
            self.tell(to.host, Signalled(to.number, signal))

    def is_local(self, address: Address[Any]) -> bool:
        return address.host == self.index

    def why_unreachable(self, address: Address[Any]) -> str | None:
        if address.host in self.remote.losses:
            return f"lost {self.remote.losses[address.host]}"
        return super().why_unreachable(address)

    def expect(self, asker: Address[Any], role: type[Any], ask: PendingAsk) -> Address[Any]:
        self.codec.registry.messages.update({type_name(kind): kind for kind in ask.replies})
        return super().expect(asker, role, ask)

    # Watches.

    def add_watch(self, watcher: Address[Any], address: Address[Any]) -> None:
        self.remote.note_supervision()
        super().add_watch(watcher, address)
        self.remote.watched(address)

    def unwatched(self, address: Address[Any]) -> None:
        self.remote.unwatched(address)

    def may_be_watched(self, address: Address[Any]) -> bool:
        return self.remote.is_watched(address.number) or address.number in self.remote.spawners

    def error_of(self, number: int) -> Exception | None:
        if self.remote.is_inherited(number):
            return TransportError(f"lost the worker that was host {self.index} before this one")
        error: Exception | None = super().error_of(number)
        return error

    def notify_watchers(self, number: int) -> None:
        self.remote.report_end(number, self.error_of(number))
        super().notify_watchers(number)

    # Running.

    def wake(self) -> None:
        if not self.is_awake and (self.links or not self.halted):
            self.is_awake = True
            self.loop.call_soon(self.run_slice, context=self.context)

    def run_slice(self) -> None:
        try:
            more = self.serve()
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self.fail(error)
            more = True
        self.is_awake = False
        if more:
            self.wake()

    def control(self, link: Link, message: Message) -> None:
        if isinstance(message, Share):
            self.codec.shares.receive(message.key, message.data)
            link.shared.add(message.key)
        elif isinstance(message, Spawn) and message.address.host == self.index != 0:
            if not self.halted:
                self.start(self.codec.actor_in(message), message.address)
                self.remote.note_spawner(message.address, link.peer, message.is_dependent)
        elif isinstance(message, Reserved) and message.number % self.span == link.peer:
            self.directory.announce(message.number)
        elif isinstance(message, ReservedBefore) and message.number % self.span == link.peer:
            self.inherit(message.number)
        elif isinstance(message, Signalled):
            self.on_signal(message.number, message.signal)
        elif isinstance(message, Stop) and message.address.host == self.index:
            if self.root is not None and message.address.number == self.root.number:
                raise WireError("the root actor cannot be stopped from another host")
            self.stop(message.address)
        elif isinstance(
            message, Watch | Unwatch | Terminated | WatchedElsewhere | Supervising | UnwatchedLost
        ):
            if not self.halted:
                self.remote.handle(link, message)
        else:
            raise WireError(f"{type(message).__name__} is out of place here")

    def start(self, actor: Actor[Any], address: Address[Any]) -> None:
        for message in self.early.get(address.number, ()):
            if type(message) not in address.role.accepts:
                raise WireError(f"{address.name} does not accept {type(message).__name__}")
        # This may be called while an actor polls, whose context variables the new one must not get.
        self.context.copy().run(self.spawn, actor, address)

    def close(self) -> None:
        self.halted = True
        self.remote.clear()
        super().close()
