"""The compiled half of `Actor`: the calls that are made for each message, and for each new actor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

import cython
from cython.cimports.asynplex.actors.runtime.host import CARRY_ON
from cython.cimports.asynplex.actors.runtime.location import Location

from asynplex.actors.runtime.errors import check_address, not_an_actor
from asynplex.actors.runtime.scheduler import BACK, FRONT, Cell, Wait

if TYPE_CHECKING:
    from collections.abc import Awaitable

    from asynplex.actors.runtime.actor import Actor
    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.host import Host
    from asynplex.actors.runtime.message import Message, Unsent

M = TypeVar("M", bound="Message")

set_attribute = object.__setattr__


class Context:
    """An actor's link to its host."""

    _host: Host
    _actor_cell: Cell
    address: Address[Any]
    mailbox: Any

    def __cinit__(self) -> None:
        # CPython 3.11 cannot speed up attribute access through the key-sharing dict that it would make.
        set_attribute(self, "__dict__", {})

    def attach(self, host: Host, cell: Cell) -> None:
        if self._host is not None:
            raise ValueError(f"{self.address.name} has already been started; make a new actor")
        self._host = host
        self._actor_cell = cell
        self.address = cell.address
        self.mailbox = cell.inbox

    def running_host(self) -> Host:
        return self.started()

    def _host_for(self, doing: str) -> Host:
        """The host, for a call that only its own thread may make."""
        self.started().check_thread(doing)
        return self._host

    def started(self) -> Host:
        if self._host is None:
            raise RuntimeError(f"this {type(self).__name__} has not been started")
        return self._host

    with cython.binding(True):  # so that `help` and `inspect` find their signatures

        def reserve(
            self, role: type[Actor[M]], name: str | None = None, host: int | None = None
        ) -> Address[M]:
            """An address for an actor yet to be spawned, so that actors can be given each other's."""
            if not (isinstance(role, type) and issubclass(role, Context)):
                raise TypeError(f"an address is reserved for a class of actor, not for {role!r}")
            self.started().check_thread("reserve")
            return self._host.reserve(
                role, name or role.__name__, self.address.host if host is None else host
            )

        def spawn(self, actor: Actor[M], address: Address[M] | None = None) -> Address[M]:
            """Start an actor beside this one, or at an address that is reserved or whose actor has ended."""
            self.started().check_thread("spawn")
            if not isinstance(actor, Context):
                raise not_an_actor(actor, "what is spawned")
            if address is None:
                address = self.reserve(type(actor))
            elif not isinstance(address, Location):
                check_address(address, "cannot spawn at")
            elif not isinstance(actor, address.role):
                raise TypeError(f"{address.name} is reserved for a {address.role.__name__}")
            self._host.spawn(actor, address)
            if self._host.has_requests:
                self._host.note_delegated(self.address, actor)
            return address

        def stop(self, address: Address[Any]) -> None:
            """Cancel an actor where it next waits. It ends with its cleanup. A second stop is ignored."""
            self.started().check_thread("stop")
            if not isinstance(address, Location):
                check_address(address, "cannot stop")
            root = self._host.root
            if root is not None and address.number == root.number != self.address.number:
                raise ValueError(f"{address.name} is the root, which no other actor can stop")
            self._host.stop(address)

    def send(self, to: Address[M], message: M | Unsent) -> None:
        """Send without waiting, from any task or thread, even to a full mailbox.

        Messages from one sender to one receiver arrive in order.
        """
        self.started().send(self.address, to, message)

    def worked(self, step: str, work: float = 0) -> Awaitable[None]:
        """Mark the end of a step of computing, of `work` counted operations.

        Traces show the step, simulated time advances by it, and a host with peers serves urgent actors.
        """
        pause = self.started().worked(self.address, step, work)
        if pause is not CARRY_ON and self._actor_cell.loop is None:
            return pause
        place = self._actor_cell.pause_due()
        if place != BACK and pause is not CARRY_ON:
            place = FRONT
        return Wait(self._actor_cell, None, place) if place else CARRY_ON

    def run_urgent_actors(self) -> None:
        """Call this every few microseconds in a long step, so that other hosts need not wait for its end.

        The host reads its links, and runs those of its `urgent`, `mailbox_only` actors that can go on.
        """
        self.started().run_urgent_actors()
