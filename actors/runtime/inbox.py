"""Selective receive: the compiled implementation of `Mailbox`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asynplex.actors.runtime.errors import TIME_LIMITS
from asynplex.actors.runtime.timers import TIMEOUT, as_delay

if TYPE_CHECKING:
    from collections.abc import Generator

    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.mailbox import Where
    from asynplex.actors.runtime.message import Message
    from asynplex.actors.runtime.observer import Observer
    from asynplex.actors.runtime.timers import Timer


def is_among(kind: type, kinds: tuple[type, ...]) -> bool:
    """`kind in kinds`, without asking each of the others whether it is equal."""
    for other in kinds:  # noqa: SIM110 (a generator would cost an allocation)
        if other is kind:
            return True
    return False


class Inbox:
    """`wanted`, `where`, `batch` and `timeout` describe the latest receive, which may be `waiting`."""

    def __init__(self, host: Any, address: Address[Any], observer: Observer | None) -> None:
        self.host = host
        self.address = address
        self.observer = observer
        self.accepts = tuple(address.role.accepts)
        self.queue: list[Message] = []
        self.kind: type | None = None
        self.other_kinds: tuple[type, ...] = ()
        self.where: Where = None
        self.batch = 1
        self.timeout: float | None = None
        self.timer: Timer | None = None
        self.waiting = False
        self.in_hand: Message | None = None  # what ended the wait, until the actor resumes

    def __len__(self) -> int:
        return len(self.queue) + (self.in_hand is not None)

    @property
    def messages(self) -> list[Message]:
        """All that have arrived and that the actor has not yet seen."""
        return self.queue[:] if self.in_hand is None else [self.in_hand, *self.queue]

    @property
    def wanted(self) -> tuple[type, ...]:
        return () if self.kind is None else (self.kind, *self.other_kinds)

    def receive(
        self,
        kind: type | None = None,
        /,
        *others: type,
        where: Where = None,
        batch: int = 1,
        timeout: float | None = None,
    ) -> Inbox:
        self.check(kind)
        for other in others:
            self.check(other)
        self.kind, self.other_kinds, self.where, self.batch = kind, others, where, batch
        self.timeout = None if timeout is None else as_delay(timeout)
        return self

    def check(self, kind: Any) -> int:
        if kind is not None and not is_among(kind, self.accepts):
            if not isinstance(kind, type):
                raise TypeError(f"{kind!r} is no message class. Write receive(A, B, timeout=1), or poll(A)")
            raise TypeError(f"{self.address.name} waits for {kind.__name__}, which it does not accept")
        return 0

    def __await__(self) -> Generator[None, None, Message]:
        if not self.look():
            if self.timeout is not None:
                self.timer = self.host.set_timer(self.address, self.timeout, TIMEOUT, self.expire)
            yield
        if self.in_hand is None:
            raise self.complaint()
        message, self.in_hand = self.in_hand, None
        if self.observer is not None:
            self.observer.received(self.address, message)
        return message

    def expire(self) -> None:
        """A message that only waited for its batch to fill is better than none."""
        self.timer, self.waiting, self.in_hand = None, False, self.take()
        self.host.rouse(self.address)

    def complaint(self) -> Exception:
        if self.waiting:  # so what has resumed the receive is not the host, but a task of asyncio's
            self.waiting = False
            if self.timer is not None:
                self.timer.cancel()
            return RuntimeError(TIME_LIMITS)
        kinds = " or ".join([kind.__name__ for kind in self.wanted]) or "message"
        return TimeoutError(f"{self.address.name} received no {kinds} within {self.timeout:g} s")

    def look(self) -> bool:
        """Returns whether the receive is satisfied."""
        self.in_hand = self.take() if len(self.queue) >= self.batch else None
        self.waiting = self.in_hand is None
        return not self.waiting

    def put(self, message: Message) -> bool:
        """Returns whether this ends the actor's wait."""
        if self.waiting and self.batch <= 1 and self.wants(message):
            self.waiting, self.in_hand = False, message
        else:
            self.queue.append(message)
            if not (self.waiting and self.batch > 1 and self.look()):
                return False
        if self.timer is not None:
            self.timer.cancel()
            self.timer = None
        return True

    def poll(self, kind: type, where: Where = None) -> Message | None:
        if not self.queue:
            return None
        if not isinstance(kind, type):
            self.check(kind)
        self.kind, self.other_kinds, self.where = kind, (), where
        message = self.take()
        if message is not None and self.observer is not None:
            self.observer.received(self.address, message)
        return message

    def wants(self, message: Message) -> bool:
        matches = self.kind is None or type(message) is self.kind or is_among(type(message), self.other_kinds)
        return matches and (self.where is None or bool(self.where(message)))

    def take(self) -> Message | None:
        for i in range(len(self.queue)):
            message = self.queue[i]
            if self.wants(message):
                del self.queue[i]
                return message
        return None
