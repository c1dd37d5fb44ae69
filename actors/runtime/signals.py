"""What the runtime sends for actors. Signals keep their order with messages, and enter no mailbox."""

from typing import Any

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.message import Message


class TargetEnded(Message):
    """Tells a pending `ask` or `put` that the actor with the number `target` has ended without answering."""

    target: int


class WantRoom(Message):
    """Asks for one place in the receiver's mailbox, to be granted with `HasRoom`."""

    reply_to: Address[Any]


class HasRoom(Message):
    """Tells a pending `put` that a place is kept for it."""


class ReleaseRoom(Message):
    """Ends a `WantRoom`, whether or not it was granted and used."""

    reply_to: Address[Any]


Signal = TargetEnded | WantRoom | HasRoom | ReleaseRoom
