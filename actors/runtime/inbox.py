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
        while message is None:
            self.waiting = True
            yield
            message = self.take()
        return message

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
            message = self.messages[i]
            if self.wants(message):
                del self.messages[i]
                if self.observer is not None:
                    self.observer.received(self.address, message)
                return message
        return None
