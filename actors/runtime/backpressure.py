"""Who waits for room in a mailbox that has a capacity.

A sender asks for a place, is granted one, sends its message and releases the place. The message does not
leave its sender until then, so a `put` that is cancelled sends nothing, and waiting senders cost the receiver
no memory for their messages.
"""

from __future__ import annotations

from collections import OrderedDict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from asynplex.actors.runtime.address import Address


class RoomQueue:
    """The senders that wait for a place in one mailbox, and those that hold one, by their reply numbers."""

    def __init__(self) -> None:
        self.waiting: OrderedDict[int, Address[Any]] = OrderedDict()
        self.granted: dict[int, Address[Any]] = {}

    def __bool__(self) -> bool:
        return bool(self.waiting or self.granted)

    def senders(self) -> list[Address[Any]]:
        return [*self.granted.values(), *self.waiting.values()]

    def add(self, sender: Address[Any]) -> None:
        self.waiting[sender.number] = sender

    def release(self, sender: Address[Any]) -> None:
        self.waiting.pop(sender.number, None)
        self.granted.pop(sender.number, None)

    def grant(self, free: float) -> list[Address[Any]]:
        """Give the mailbox's free places to those that have waited longest, and return them."""
        senders = []
        while self.waiting and len(self.granted) < free:
            number, sender = self.waiting.popitem(last=False)
            self.granted[number] = sender
            senders.append(sender)
        return senders


def check_capacity(actor: Any) -> None:
    capacity = actor.mailbox_capacity
    if not isinstance(capacity, int) or capacity < 1:
        raise ValueError(
            f"the mailbox_capacity of {type(actor).__name__} must be a whole number of at least 1, or None, "
            f"not {capacity!r}"
        )
