"""Who waits for room in a mailbox that has a capacity.

A sender asks for a place, is granted one, sends its message and releases the place. The message does not
leave its sender until then, so a `put` that is cancelled sends nothing, and waiting senders cost the receiver
no memory for their messages.
"""

from __future__ import annotations

from collections import OrderedDict
from math import inf
from typing import TYPE_CHECKING, Any

from asynplex.actors.runtime.signals import HasRoom

if TYPE_CHECKING:
    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.scheduler import Cell


class RoomQueue:
    """The senders that wait for a place in one mailbox, and those that hold one, by their reply numbers."""

    def __init__(self) -> None:
        self.waiting: OrderedDict[int, Address[Any]] = OrderedDict()
        self.granted: dict[int, Address[Any]] = {}

    def senders(self) -> list[Address[Any]]:
        return [*self.granted.values(), *self.waiting.values()]


class Rooms:
    """The `queues` for room in the mailboxes of one host's `cells`, by their owners' numbers. None is empty.

    Grants are sent by the `host` that a method is given. Keeping it here would make a reference cycle.
    """

    def __init__(self, cells: dict[int, Cell]) -> None:
        self.cells = cells
        self.queues: dict[int, RoomQueue] = {}

    def is_free(self, number: int) -> bool:
        """Whether a mailbox has a place, and no sender is waiting for one."""
        return number not in self.queues and self.free_places(number) > 0

    def want(self, host: Any, number: int, sender: Address[Any]) -> int:
        if number not in self.queues:
            self.queues[number] = RoomQueue()
        queue = self.queues[number]
        queue.waiting[sender.number] = sender
        return self.grant(host, number)

    def release(self, host: Any, number: int, sender: Address[Any]) -> int:
        queue = self.queues.get(number)
        if queue is not None:
            queue.waiting.pop(sender.number, None)
            queue.granted.pop(sender.number, None)
            if not queue.waiting and not queue.granted:
                del self.queues[number]
        return self.grant(host, number)

    def release_all_from(self, host: Any, lost_host: int) -> None:
        for number, queue in list(self.queues.items()):
            for sender in queue.senders():
                if sender.host == lost_host:
                    self.release(host, number, sender)

    def grant(self, host: Any, number: int) -> int:
        """Give a mailbox's free places to those that have waited longest."""
        queue = self.queues.get(number)
        if queue is not None:
            free, senders = self.free_places(number), []
            while queue.waiting and len(queue.granted) < free:
                reply_number, sender = queue.waiting.popitem(last=False)
                queue.granted[reply_number] = sender
                senders.append(sender)
            for sender in senders:
                host.signal(number, sender, HasRoom())
        return 0

    def remove(self, number: int) -> list[Address[Any]]:
        """Forget the queue of an actor that has ended, and return its senders."""
        queue = self.queues.pop(number, None)
        return [] if queue is None else queue.senders()

    def free_places(self, number: int) -> float:
        """How many more messages a mailbox may take from `put`. One that is not here yet takes none."""
        cell = self.cells.get(number)
        if cell is None:
            return 0.0
        capacity = cell.actor.mailbox_capacity
        return inf if capacity is None else float(capacity - len(cell.inbox))


def check_capacity(actor: Any) -> None:
    capacity = actor.mailbox_capacity
    if not isinstance(capacity, int) or capacity < 1:
        raise ValueError(
            f"the mailbox_capacity of {type(actor).__name__} must be a whole number of at least 1, or None, "
            f"not {capacity!r}"
        )
