# cython: binding=False
"""Selective receive: the compiled implementation of `Mailbox`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Generator

    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.mailbox import Where
    from asynplex.actors.runtime.message import Message
    from asynplex.actors.runtime.observer import Observer


class Inbox:
    """`wanted` and `where` describe the latest receive. While `waiting`, no message here satisfies it."""

    def __init__(self, address: Address[Any], observer: Observer | None) -> None:
        self.address = address
        self.observer = observer
        self.accepts = address.role.accepts
        self.messages: list[Message] = []
        self.wanted: tuple[type, ...] = ()
        self.where: Where = None
        self.waiting = False
        self.found = 0  # where the message that ended the wait lies

    def __len__(self) -> int:
        return len(self.messages)

    def receive(self, *kinds: type, where: Where = None) -> Inbox:
        for kind in kinds:
            if kind not in self.accepts:
                raise TypeError(f"{self.address.name} waits for {kind.__name__}, which it does not accept")
        self.wanted = kinds
        self.where = where
        return self

    def __await__(self) -> Generator[None, None, Message]:
        message = self.take()
        if message is not None:
            return message
        self.waiting = True
        while self.waiting:
            yield
        return self.remove(self.found)

    def put(self, message: Message) -> bool:
        """Returns whether this ends the actor's wait."""
        self.messages.append(message)
        if not (self.waiting and self.wants(message)):
            return False
        self.waiting, self.found = False, len(self.messages) - 1
        return True

    def poll(self, kind: type, where: Where = None) -> Message | None:
        if not self.messages:
            return None
        self.wanted = (kind,)
        self.where = where
        return self.take()

    def wants(self, message: Message) -> bool:
        matches = not self.wanted
        for kind in self.wanted:
            matches |= type(message) is kind
        return matches and (self.where is None or bool(self.where(message)))

    def take(self) -> Message | None:
        for i in range(len(self.messages)):
            if self.wants(self.messages[i]):
                return self.remove(i)
        return None

    def remove(self, i: int) -> Message:
        message = self.messages.pop(i)
        if self.observer is not None:
            self.observer.received(self.address, message)
        return message
