"""The requests that an actor has taken and not yet answered. Their askers are told if it ends first."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any

import cython

from asynplex.actors.runtime.location import Location
from asynplex.actors.runtime.request import Request, addresses_in

if TYPE_CHECKING:
    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.message import Message

# Replies go to numbers from here up, so that a late one is recognised without a record of its `ask`.
FIRST_REPLY_NUMBER = 1 << 62
MAX_UNANSWERED = cython.declare(cython.Py_ssize_t, 1 << 16)


class UnansweredRequests:
    """The reply addresses of one actor's open requests, by number and oldest first.

    A request is `delegated` once its address has been given to another actor inside some other record.
    """

    def __init__(self) -> None:
        self.askers: dict[int, Address[Any]] = {}
        self.delegated: set[int] = set()

    def note_taken(self, message: Message) -> int:
        if isinstance(message, Request):
            asker = message.reply_to
            if isinstance(asker, Location) and asker.number >= FIRST_REPLY_NUMBER:
                self.askers[asker.number] = asker
                if self.delegated:
                    self.delegated.discard(asker.number)
                if len(self.askers) > MAX_UNANSWERED:  # most likely it ignores some, and they timed out
                    for number in list(islice(self.askers, MAX_UNANSWERED // 2)):
                        self.forget(number)
        return 0

    def note_sent(self, sender: Address[Any], to: Address[Any], message: Message) -> int:
        """The message may be a reply, a request that is passed on, or a record that holds a request."""
        if self.askers:
            self.forget(to.number)
        if self.askers and isinstance(message, Request) and isinstance(message.reply_to, Location):
            self.forget(message.reply_to.number)
        if self.askers and to.number != sender.number and to.number < FIRST_REPLY_NUMBER:
            self.note_delegated(message)
        return 0

    def note_delegated(self, record: object) -> int:
        """Mark the requests that the actor puts inside a message, or among a new actor's arguments."""
        for asker in addresses_in(record) if self.askers else ():
            if asker.number in self.askers:
                self.delegated.add(asker.number)
        return 0

    def forget(self, number: int) -> int:
        self.askers.pop(number, None)
        if self.delegated:
            self.delegated.discard(number)
        return 0

    def forget_delegated(self) -> int:
        """An actor that returns has left these to others. One that fails may have meant to reply itself."""
        for number in list(self.delegated):
            self.forget(number)
        return 0
