"""A host with a link to each of the others in its session."""

from typing import Any

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.actors.runtime.actor import ReplyRole
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.pending_ask import PendingAsk
from asynplex.transport.errors import WireError
from asynplex.transport.loop_host import SLICE_SECONDS
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import (
    Heartbeat,
    Open,
    Share,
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
from asynplex.transport.remote.watches import WatchingHost
from asynplex.transport.wire.registry import Registry, type_name


class LinkedHost(WatchingHost, PollingHost):
    """Subclasses say what the caller's host and a worker do about failures, losses and control messages.

    A halted host runs no actors, and keeps its links until `disconnect`.
    """

    def __init__(self, terms: Open, registry: Registry, observer: Observer | None) -> None:
        super().__init__(terms.index, terms.span, tuple(range(1, terms.span)), observer)
        self.placement = dict(terms.placement)
        self.codec = Codec(registry, terms.index, terms.span)
        registry.add(ReplyRole)
        self.slice_seconds = SLICE_SECONDS

    # Links.

    def attach(self, link: Link) -> None:
        self.links[link.peer] = link
        self.polled = tuple(self.links.values())
        link.notify = self.wake
        self.wake()

    def detach(self, peer: int) -> None:
        link = self.links.pop(peer, None)
        self.polled = tuple(self.links.values())
        if link is not None:
            link.close()

    def drop(self, host: int, cause: str = "") -> None:
        """Go on without a host. What is sent to it from now on is lost."""
        self.detach(host)
        self.hosts = tuple([other for other in self.hosts if other != host])
        self.notify_host_lost(host, cause or f"host {host}")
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
        return super().reserve(role, name, host)

    def spawn(self, actor: Actor[Any], address: Address[Any]) -> None:
        self.codec.registry.add(type(actor))
        if address.host == self.index:
            super().spawn(actor, address)
        elif address.host == 0:
            raise ValueError(f"{address.name} cannot be started in the caller's process from a worker")
        elif address.host in self.links:
            self.codec.send_actor(self.links[address.host], actor, address)
            self.placed[address.number] = address
            self.deadline = 0

    def stop(self, address: Address[Any]) -> None:
        if address.host == self.index:
            super().stop(address)
        else:
            self.placed.pop(address.number, None)
            self.tell(address.host, Stop(address))

    def expect(self, asker: Address[Any], role: type[Any], question: PendingAsk) -> Address[Any]:
        self.codec.registry.messages.update({type_name(kind): kind for kind in question.replies})
        return super().expect(asker, role, question)

    # Running.

    def wake(self) -> None:
        if self.next_slice is None and (self.links or not self.halted):
            self.next_slice = self.loop.call_soon(self.run_slice)

    def run_slice(self) -> None:
        try:
            more = self.serve()
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self.fail(error)
            more = True
        self.next_slice = None
        if more:
            self.wake()

    def control(self, link: Link, message: Message) -> None:
        if isinstance(message, Share):
            self.codec.shares.receive(message.key, message.data)
            link.shared.add(message.key)
        elif isinstance(message, Spawn) and message.address.host == self.index != 0:
            if not self.halted:
                self.start(self.codec.actor_in(message), message.address)
                self.note_spawner(message.address.number, link.peer)
        elif isinstance(message, Stop) and message.address.host == self.index:
            if self.root is not None and message.address.number == self.root.number:
                raise WireError("the root actor cannot be stopped from another host")
            if self.spawners.get(message.address.number) == link.peer:
                del self.spawners[message.address.number]  # it need not be told
            self.stop(message.address)
        elif isinstance(
            message, Watch | Unwatch | Terminated | WatchedElsewhere | Supervising | UnwatchedLost
        ):
            if not self.halted:
                self.handle_watch_message(link, message)
        elif not isinstance(message, Heartbeat):
            raise WireError(f"{type(message).__name__} is out of place here")

    def start(self, actor: Actor[Any], address: Address[Any]) -> None:
        for message in self.early.get(address.number, ()):
            if type(message) not in address.role.accepts:
                raise WireError(f"{address.name} does not accept {type(message).__name__}")
        self.spawn(actor, address)

    def close(self) -> None:
        self.halted = True
        super().close()
