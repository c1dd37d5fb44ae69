"""The compiled half of `Actor`: the calls an actor makes many times in each iteration."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from cython.cimports.asynplex.actors.runtime.host import CARRY_ON

from asynplex.actors.runtime.scheduler import BACK, FRONT, Cell, Wait

if TYPE_CHECKING:
    from collections.abc import Awaitable

    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.host import Host
    from asynplex.actors.runtime.message import Message, Unsent

M = TypeVar("M", bound="Message")


class Context:
    """An actor's link to its host."""

    _host: Host
    _actor_cell: Cell
    address: Address[Any]
    mailbox: Any

    def attach(self, host: Host, cell: Cell) -> None:
        if self._host is not None:
            raise ValueError(f"{self.address.name} has already been started; make a new actor")
        self._host = host
        self._actor_cell = cell
        self.address = cell.address
        self.mailbox = cell.inbox
        # CPython 3.11 cannot speed up attribute access through the key-sharing dict that it made for us.
        self.__dict__ = dict(vars(self).items())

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
