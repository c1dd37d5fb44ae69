"""The compiled half of `LinkedHost`: what it does for every message, and while it waits for one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.actors.runtime.host import CARRY_ON, PyThread_get_thread_ident
from cython.cimports.asynplex.actors.runtime.inbox import is_among
from cython.cimports.asynplex.transport.remote.system import preemptions, relax, sched_yield
from cython.cimports.cpython.time import monotonic

from asynplex.actors.runtime.host import GIVE_WAY, Host
from asynplex.actors.runtime.inbox import Inbox
from asynplex.transport.errors import WireError
from asynplex.transport.wire.limits import EARLY_MESSAGES

if TYPE_CHECKING:
    from collections.abc import Awaitable

    from asynplex.actors.runtime import Address, Message
    from asynplex.actors.runtime.observer import Observer
    from asynplex.transport.remote.codec import Codec
    from asynplex.transport.remote.link import Link

# An idle host that spins offers its core to other processes once it has waited this long.
BUSY_SPIN_SECONDS = cython.declare(cython.double, 4e-6)
# Or this long, if no peer needs the core. An answer is usually near, and a yield can last milliseconds.
LONE_SPIN_SECONDS = cython.declare(cython.double, 2e-4)
# Then it offers it this often. System calls without pause would slow a peer on the same physical core.
YIELD_SECONDS = cython.declare(cython.double, 3e-5)
# If one of them keeps the core this long, sleeping is quicker: the system favours a process that wakes.
CONTENDED_SECONDS = cython.declare(cython.double, 1e-3)
# So it stops spinning for a while, and for twice as long each time that the core is still contended.
MAX_BACKOFF = cython.declare(cython.double, 0.1)
# While it has actors that are tasks, it spins only this long between passes of the loop, for their I/O.
TASK_SPIN_SECONDS = cython.declare(cython.double, 1e-4)
# Urgent actors get this many turns inside another's step, so that they cannot keep it from ending.
PREEMPTING_TURNS = cython.declare(cython.int, 16)


class PollingHost(Host):
    """A host that polls its links between its actors' turns.

    While a link is congested the actors pause but frames are still read, so floods cannot deadlock.
    """

    codec: Codec
    slice_seconds: float

    def __init__(self, index: int, span: int, hosts: tuple[int, ...], observer: Observer | None) -> None:
        super().__init__(index, span, hosts, observer)
        self.links: dict[int, Link] = {}
        self.polled: tuple[Link, ...] = ()
        self.halted = self.congested = False
        self.is_preempting = False  # whether an urgent actor is running inside another's step
        self.buffered = False  # whether what is sent leaves only when the event loop has its turn
        self.spin_seconds = 0.0  # how long to poll before sleeping
        self.deadline = self.busy_at = self.next_yield = self.contended_until = self.backoff = 0.0
        self.unclaimed = self.task_actors = self.latest_peer = 0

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
            if not self.is_awake:  # a ring may not have taken all of it
                self.wake()

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        if self.observer is not None:
            self.observer.worked(address, step, work)
        if not self.is_preempting:
            self.poll()
            if self.urgent or self.congested or monotonic() >= self.deadline:
                return GIVE_WAY
        return CARRY_ON  # type: ignore[no-any-return]  # mypy cannot see a C variable

    def run_urgent_actors(self) -> None:
        """Run them on the stack of the actor that is in a step. A task cannot be resumed from there."""
        if self.is_preempting or PyThread_get_thread_ident() != self.thread:
            return
        self.is_preempting = True
        try:
            self.poll()
            for _ in range(PREEMPTING_TURNS):
                if not self.urgent or self.congested or self.needs_loop:
                    break
                cell = self.urgent[0]
                if not cell.urgent or cell.loop is not None:
                    break
                self.resume_next()
        except BaseException as error:  # it must not be raised in the kernel that happens to be running
            self.deadline = 0
            self.fail(error)
        self.is_preempting = False

    def serve(self) -> bool:
        """Read frames and run actors for one slice. Returns whether another slice is needed."""
        now = began = monotonic()
        self.deadline, self.needs_loop = now + self.slice_seconds, False
        for link in self.polled:
            link.resume_polling()
        while True:
            moved = self.poll()
            if (self.urgent or self.runnable) and not self.congested and not self.needs_loop:
                self.resume_next()
                moved = True
            now = monotonic()
            if moved or self.needs_loop:
                self.busy_at = now
            elif not self.keep_polling(now):
                for link in self.polled:  # noqa: SIM110 (a generator would cost an allocation)
                    if not link.prepare_to_sleep():
                        return True
                return False
            elif self.task_actors and now - began >= TASK_SPIN_SECONDS:
                return True
            if now >= self.deadline or self.needs_loop:
                return True

    def keep_polling(self, now: float) -> bool:
        idle = now - self.busy_at
        if idle >= self.spin_seconds or now < self.contended_until:
            return False
        if idle <= BUSY_SPIN_SECONDS:
            return True
        if now < self.next_yield or (idle <= LONE_SPIN_SECONDS and not self.may_delay_a_peer()):
            relax()
        else:
            before = preemptions()
            with cython.nogil:
                sched_yield()
            after = monotonic()
            self.next_yield = after + YIELD_SECONDS
            if after - now > CONTENDED_SECONDS and preemptions() > before:  # else a hypervisor took the time
                again = now - self.contended_until < 10 * CONTENDED_SECONDS
                self.backoff = min(2 * self.backoff, MAX_BACKOFF) if again else CONTENDED_SECONDS
                self.contended_until = after + self.backoff
        return True

    def may_delay_a_peer(self) -> bool:
        """Whether a peer is on this core. The caller mostly sleeps, so it counts only if it spoke last."""
        for link in self.polled:  # noqa: SIM110 (a generator would cost an allocation)
            if link.shares_core and (link.peer != 0 or self.latest_peer == 0):
                return True
        return False

    def poll(self) -> bool:
        """Take in all that has arrived. Returns whether anything moved."""
        moved = False
        self.congested = False
        for link in self.polled:
            try:
                moved |= self.drain(link)
            except WireError as error:
                self.deadline = 0
                link.discards_input = True
                self.rejected(link, error)
                moved = True
            except Exception as error:  # it must not be raised in the actor that happens to be polling
                self.deadline = 0
                self.fail(error)
                moved = True
            self.congested |= link.congested
        return moved

    def drain(self, link: Link) -> bool:
        moved = link.transfer()
        while self.codec.receive(link):
            moved, self.latest_peer = True, link.peer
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
        if self.halted:
            return 0
        cell = self.cells.get(number)
        if cell is not None:
            if not is_among(type(message), cython.cast(Inbox, cell.inbox).accepts):
                raise WireError(f"{cell.address.name} does not accept {type(message).__name__}")
        elif number not in self.asks and self.directory.is_unused(number):
            self.unclaimed += 1  # an upper bound, made exact only when it matters
            if self.unclaimed > EARLY_MESSAGES:
                self.unclaimed = 1 + sum(map(len, self.early.values()))
                if self.unclaimed > EARLY_MESSAGES:
                    raise WireError(f"over {EARLY_MESSAGES} messages are for actors that have not started")
        self.deliver(number, message)
        return 0

    # What subclasses decide.

    def control(self, link: Link, message: Message) -> None:
        """The peer has sent a message to this host itself."""
        raise NotImplementedError

    def fail(self, error: BaseException) -> None:
        raise NotImplementedError

    def lost(self, link: Link) -> None:
        """The link has ended, and every frame that came by it has been read. This must detach it."""
        raise NotImplementedError

    def rejected(self, link: Link, error: WireError) -> None:
        """The peer has sent something invalid, and nothing more will be read from it."""
        raise NotImplementedError
