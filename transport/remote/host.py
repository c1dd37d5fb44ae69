"""A host with a link to each of the others in its session."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.actors.runtime.shortcuts import is_among, pop_keeping_room
from cython.cimports.asynplex.transport.remote.system import preemptions, relax, sched_yield
from cython.cimports.cpython.time import monotonic

from asynplex.actors.runtime.host import CARRY_ON, GIVE_WAY, Host
from asynplex.transport.errors import WireError
from asynplex.transport.loop_host import SLICE_SECONDS, LoopHost
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import Heartbeat, Share, Spawn, Stop
from asynplex.transport.wire.limits import EARLY_MESSAGES

if TYPE_CHECKING:
    from collections.abc import Awaitable

    from asynplex.actors.runtime import Actor, Address, Message
    from asynplex.actors.runtime.observer import Observer
    from asynplex.transport.remote.control import Open
    from asynplex.transport.remote.link import Link
    from asynplex.transport.wire.registry import Registry

# An idle host that spins offers its core to other processes once it has waited this long.
SELFISH_SECONDS = cython.declare(cython.double, 4e-6)
# Then it offers it this often. System calls without pause would slow a peer on the same physical core.
OFFER_SECONDS = cython.declare(cython.double, 3e-5)
# If one of them keeps the core this long, sleeping is quicker: the system favours a process that wakes.
CROWDED_SECONDS = cython.declare(cython.double, 1e-3)
# So it stops spinning for a while, and for twice as long each time that the crowd is still there.
LONGEST_RESPITE = cython.declare(cython.double, 0.1)


class LinkedHost(LoopHost):
    """Subclasses say what the caller's host and a worker do about failures, losses and control messages.

    While any link is congested the actors pause but frames are still read, so two hosts that flood each
    other cannot deadlock. A halted host runs no actors, and keeps its links until `disconnect`.
    """

    def __init__(self, terms: Open, registry: Registry, observer: Observer | None) -> None:
        super().__init__(terms.index, terms.span, tuple(range(1, terms.span)), observer)
        self.placement = dict(terms.placement)
        self.codec = Codec(registry, terms.index, terms.span)
        self.links: dict[int, Link] = {}
        self.polled: tuple[Link, ...] = ()
        self.halted = self.congested = False
        self.buffered = False  # whether what is sent leaves only when the event loop has its turn
        self.slice_seconds = SLICE_SECONDS
        self.spin_seconds = 0.0  # how long to poll before sleeping
        self.deadline = self.busy_at = self.next_offer = self.crowded_until = self.respite = 0.0
        self.unclaimed = 0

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

    def drop(self, host: int) -> None:
        """Go on without a host. What is sent to it from now on is lost."""
        self.detach(host)
        self.hosts = tuple([other for other in self.hosts if other != host])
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
            self.deadline = 0

    def stop(self, address: Address[Any]) -> None:
        if address.host == self.index:
            Host.stop(self, address)
        else:
            self.tell(address.host, Stop(address))

    def route(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        location = to
        if location.host == self.index:
            self.deliver(location.number, message)
            return
        link = self.links.get(location.host)
        if link is not None:
            self.codec.send(link, location.number, message)
            if self.buffered:
                self.deadline = 0

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        if self.observer is not None:
            self.observer.worked(address, step, work)
        self.poll()
        if self.urgent or self.congested or monotonic() >= self.deadline:
            return GIVE_WAY
        return CARRY_ON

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

    def serve(self) -> bool:
        """Read frames and run actors for one slice. Returns whether another slice is needed."""
        now = monotonic()
        self.deadline = now + self.slice_seconds
        for link in self.polled:
            link.rouse()
        while True:
            moved = self.poll()
            if (self.urgent or self.runnable) and not self.congested:
                self.resume(pop_keeping_room(self.urgent if self.urgent else self.runnable, 0))
                moved = True
            now = monotonic()
            if moved:
                self.busy_at = now
            elif not self.keep_polling(now):
                for link in self.polled:  # noqa: SIM110 (a generator would cost an allocation)
                    if not link.doze():
                        return True
                return False
            if now >= self.deadline:
                return True

    def keep_polling(self, now: float) -> bool:
        idle = now - self.busy_at
        if idle >= self.spin_seconds or now < self.crowded_until:
            return False
        if idle <= SELFISH_SECONDS:
            return True
        if now < self.next_offer:
            relax()
        else:
            before = preemptions()
            with cython.nogil:
                sched_yield()
            after = monotonic()
            self.next_offer = after + OFFER_SECONDS
            if after - now > CROWDED_SECONDS and preemptions() > before:  # else a hypervisor took the time
                again = now - self.crowded_until < 10 * CROWDED_SECONDS
                self.respite = min(2 * self.respite, LONGEST_RESPITE) if again else CROWDED_SECONDS
                self.crowded_until = after + self.respite
        return True

    def poll(self) -> bool:
        """Take in all that has arrived. Returns whether anything moved."""
        moved = False
        self.congested = False
        for link in self.polled:
            try:
                moved |= self.drain(link)
            except WireError as error:
                self.deadline = 0
                link.deaf = True
                self.rejected(link, error)
                moved = True
            except Exception as error:  # it is no fault of the actor that happens to be polling
                self.deadline = 0
                self.fail(error)
                moved = True
            self.congested |= link.congested
        return moved

    def drain(self, link: Link) -> bool:
        moved = link.transfer()
        while self.codec.receive(link):
            moved = True
            if self.codec.number:
                self.arrived(self.codec.number, self.codec.message)
            else:
                self.deadline = 0  # it may stop the actor that is running
                self.control(link, self.codec.message)
        if link.cause is not None and not moved and self.links.get(link.peer) is link:
            self.deadline = 0
            self.lost(link)
            return True
        return moved

    def arrived(self, number: int, message: Message) -> int:
        task = self.tasks.get(number)
        if task is not None:
            if not is_among(type(message), task.inbox.accepts):
                raise WireError(f"{task.address.name} does not accept {type(message).__name__}")
        elif self.halted:
            return 0
        elif number not in self.ended:
            self.unclaimed += 1  # an upper bound, made exact only when it matters
            if self.unclaimed > EARLY_MESSAGES:
                self.unclaimed = 1 + sum(map(len, self.early.values()))
                if self.unclaimed > EARLY_MESSAGES:
                    raise WireError(f"over {EARLY_MESSAGES} messages are for actors that have not started")
        self.deliver(number, message)
        return 0

    def control(self, link: Link, message: Message) -> None:
        if isinstance(message, Share):
            self.codec.shares.receive(message.key, message.data)
            link.shared.add(message.key)
        elif isinstance(message, Spawn) and message.address.host == self.index != 0:
            if not self.halted:
                self.start(self.codec.actor_in(message), message.address)
        elif isinstance(message, Stop) and message.address.host == self.index:
            if self.root is not None and message.address.number == self.root.number:
                raise WireError("the root actor cannot be stopped from another host")
            self.stop(message.address)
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

    # What subclasses decide.

    def lost(self, link: Link) -> None:
        """The link has ended, and every frame that came by it has been read. This must detach it."""
        raise NotImplementedError

    def rejected(self, link: Link, error: WireError) -> None:
        """The peer has sent something invalid, and nothing more will be read from it."""
        raise NotImplementedError
