"""Selective receive: the compiled implementations of `Mailbox`, one for each kind of actor."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.actors.runtime.inbox import is_among, send_result, set_send
from cython.cimports.asynplex.actors.runtime.location import Location
from cython.cimports.asynplex.actors.runtime.scheduler import pop_at

from asynplex.actors.runtime.errors import MAILBOX_ONLY
from asynplex.actors.runtime.scheduler import Cell, Wait
from asynplex.actors.runtime.timers import TIMEOUT, Timer, as_delay

if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine

    from asynplex.actors.runtime.mailbox import Where
    from asynplex.actors.runtime.message import Message
    from asynplex.actors.runtime.observer import Observer
    from asynplex.actors.runtime.unanswered import UnansweredRequests


class Selector:
    """The arguments of a `receive` or a `poll`, and the timer for its timeout."""

    kind: type | None
    other_kinds: tuple[type, ...]
    where: Where
    batch: int
    timeout: float | None
    timer: Timer | None

    @property
    def kinds(self) -> tuple[type, ...]:
        return () if self.kind is None else (self.kind, *self.other_kinds)

    def wants(self, message: Message) -> bool:
        matches = self.kind is None or type(message) is self.kind or is_among(type(message), self.other_kinds)
        return matches and (self.where is None or bool(self.where(message)))

    def cancel_timer(self) -> int:
        if self.timer is not None:
            self.timer.cancel()
            self.timer = None
        return 0


class Receiver(Selector):
    """One task's call of `receive`. It has a `wait` while no message has woken it."""

    wait: Wait | None
    has_timed_out: bool


class Inbox:
    """An actor's messages in order of arrival. Those that it has not taken are `queue[head:]`."""

    def __init__(self, cell: Cell, observer: Observer | None) -> None:
        self.cell = cell
        self.address = cell.address
        self.observer = observer
        self.accepts = cython.cast(Location, cell.address).accepts
        self.queue: list[Any] = []
        self.head = 0
        self.polled = Selector()
        self.polled.other_kinds = ()
        self.unanswered: UnansweredRequests | None = None  # for an actor that accepts requests
        self.on_take: Callable[[Any, Message], None] | None = None  # given the cell and each message taken

    def __len__(self) -> int:
        return self.size()

    @property
    def messages(self) -> list[Message]:
        """All that have arrived and that the actor has not yet seen."""
        return self.queue[self.head :]

    @property
    def waiting(self) -> Selector | None:
        """The oldest receive that no message has yet satisfied."""
        raise NotImplementedError

    def put(self, message: Message) -> int:
        """Add a message, and queue the actor if that ends its wait."""
        raise NotImplementedError

    def close(self) -> None:
        """No more messages will come."""
        raise NotImplementedError

    def clear(self) -> None:
        self.queue.clear()
        self.head = 0
        self.unanswered = self.on_take = None

    def poll(self, kind: type, where: Where = None) -> Message | None:
        if not self.size():
            return None
        if not isinstance(kind, type):
            self.check(kind)
        self.polled.kind, self.polled.where = kind, where
        message = self.take(self.polled)
        self.polled.where = None
        if message is not None:
            self.note_taken(message)
        return message

    def check(self, kind: Any) -> int:
        if kind is not None and not is_among(kind, self.accepts):
            if not isinstance(kind, type):
                raise TypeError(f"{kind!r} is no message class. Write receive(A, B, timeout=1), or poll(A)")
            raise TypeError(f"{self.address.name} waits for {kind.__name__}, which it does not accept")
        return 0

    def select(
        self, selector: Selector, kind: Any, others: tuple[type, ...], where: Where, batch: int, timeout: Any
    ) -> int:
        self.check(kind)
        for other in others:
            self.check(other)
        selector.kind, selector.other_kinds, selector.where, selector.batch = kind, others, where, batch
        selector.timeout = None if timeout is None else as_delay(timeout)
        return 0

    def size(self) -> int:
        return len(self.queue) - self.head

    def find(self, selector: Selector) -> int:
        """The position of the oldest message that fits, or -1."""
        for i in range(self.head, len(self.queue)):
            if selector.wants(self.queue[i]):
                return i
        return -1

    def take(self, selector: Selector) -> Message | None:
        i = self.find(selector)
        if i < 0:
            return None
        message: Message = self.queue[i]
        if i > self.head or len(self.queue) < 64:
            pop_at(self.queue, i)
        else:  # deleting from the front each time would make a long backlog take quadratic time
            self.queue[i] = None
            self.head += 1
            if 2 * self.head > len(self.queue):
                del self.queue[: self.head]
                self.head = 0
        return message

    def note_taken(self, message: Message) -> int:
        if self.on_take is not None:
            self.on_take(self.cell, message)
        if self.observer is not None:
            self.observer.received(self.address, message)
        return 0

    def timeout_error(self, selector: Selector) -> Exception:
        kinds = " or ".join([kind.__name__ for kind in selector.kinds]) or "message"
        return TimeoutError(f"{self.address.name} received no {kinds} within {selector.timeout:g} s")


class DirectInbox(Inbox):
    """The mailbox of an actor that its host resumes directly. It has one receive at a time, and is itself
    the awaitable for that, so that a hop allocates little."""

    def __init__(self, cell: Cell, observer: Observer | None) -> None:
        Inbox.__init__(self, cell, observer)
        self.selector = Selector()
        self.is_waiting = False
        self.in_hand: Message | None = None  # what ended the wait, until the actor resumes
        self.awaiter: Awaiter | None = None

    def __len__(self) -> int:
        return self.size() + (self.in_hand is not None)

    @property
    def messages(self) -> list[Message]:
        return self.queue[self.head :] if self.in_hand is None else [self.in_hand, *self.queue[self.head :]]

    @property
    def waiting(self) -> Selector | None:
        return self.selector if self.is_waiting else None

    def receive(
        self,
        kind: type | None = None,
        /,
        *others: type,
        where: Where = None,
        batch: int = 1,
        timeout: float | None = None,
    ) -> DirectInbox:
        self.select(self.selector, kind, others, where, batch, timeout)
        return self

    def __await__(self) -> Any:
        if self.awaiter is None:
            self.awaiter = Awaiter(self)
        self.awaiter.has_waited = False
        return self.awaiter

    def must_wait(self) -> bool:
        """Begin the receive. Returns whether the actor must wait, for a message or for its next turn."""
        scheduler = self.cell.scheduler
        if self.look():
            place = self.cell.pause_due()
            if place:
                scheduler.requeue(self.cell, place)
            return place != 0
        if self.selector.timeout is not None:
            self.selector.timer = scheduler.set_timer(
                self.address, self.selector.timeout, TIMEOUT, self.expire
            )
        self.cell.allowance = self.cell.throughput
        return True

    def result(self) -> Message:
        """End the receive."""
        if self.in_hand is None:
            raise RuntimeError(MAILBOX_ONLY) if self.is_waiting else self.timeout_error(self.selector)
        message, self.in_hand = self.in_hand, None
        self.note_taken(message)
        return message

    def expire(self) -> None:
        """A message that only waited for its batch to fill is better than none."""
        self.selector.timer, self.is_waiting, self.in_hand = None, False, self.take(self.selector)
        self.cell.scheduler.ready(self.cell)

    def look(self) -> bool:
        """Returns whether the receive is satisfied."""
        self.in_hand = self.take(self.selector) if self.size() >= self.selector.batch else None
        self.is_waiting = self.in_hand is None
        return not self.is_waiting

    def put(self, message: Message) -> int:
        if self.is_waiting and self.selector.batch <= 1 and self.selector.wants(message):
            self.is_waiting, self.in_hand = False, message
        else:
            self.queue.append(message)
            if not (self.is_waiting and self.selector.batch > 1 and self.look()):
                return 0
        self.selector.cancel_timer()
        self.cell.scheduler.ready(self.cell)
        return 0

    def close(self) -> None:
        self.selector.cancel_timer()
        self.is_waiting = False
        # Each would make a cycle that keeps the actor's memory, since `where` is usually a bound method.
        self.selector.where = self.awaiter = None


class Awaiter:
    """The iterator for each `await` of a `DirectInbox`. Generators would add 3% to a solve's instructions."""

    def __init__(self, inbox: DirectInbox) -> None:
        self.inbox = inbox
        self.has_waited = False


def send_to_awaiter(awaiter: Awaiter, value: object, result: Any) -> int:
    """CPython's `am_send`: yield the actor's cell if it must wait, and then return its message."""
    result[0] = cython.NULL
    if not awaiter.has_waited and awaiter.inbox.must_wait():
        awaiter.has_waited = True
        return send_result(result, awaiter.inbox.cell, False)  # type: ignore[no-any-return]
    return send_result(result, awaiter.inbox.result(), True)  # type: ignore[no-any-return]


set_send(Awaiter, cython.cast(cython.p_void, send_to_awaiter))


class TaskInbox(Inbox):
    """The mailbox of an actor that is an asyncio task. Any number of its tasks may receive at once.

    A message stays in the queue until the task that it woke runs, so a cancelled receive loses nothing.
    """

    def __init__(self, cell: Cell, observer: Observer | None) -> None:
        Inbox.__init__(self, cell, observer)
        self.receivers: list[Receiver] = []  # those that are waiting or have been woken, oldest first
        self.is_closed = False

    @property
    def waiting(self) -> Selector | None:
        for receiver in self.receivers:
            if cython.cast(Receiver, receiver).wait is not None:
                return receiver
        return None

    def receive(
        self,
        kind: type | None = None,
        /,
        *others: type,
        where: Where = None,
        batch: int = 1,
        timeout: float | None = None,
    ) -> Coroutine[Any, Any, Message]:
        receiver = Receiver()
        self.select(receiver, kind, others, where, batch, timeout)
        return self.next_message(receiver)

    async def next_message(self, arguments: Receiver) -> Message:
        receiver = cython.cast(Receiver, arguments)
        message: Message | None = None
        if self.size() >= receiver.batch:
            place = self.cell.pause_due()
            if place:
                await Wait(self.cell, None, place)
            message = self.take(receiver)
        if message is None:
            self.receivers.append(receiver)
            scheduler, delay, deadline = self.cell.scheduler, receiver.timeout, None
            try:
                while message is None:  # another task may take the message that woke this one
                    if delay is not None:
                        if deadline is not None:
                            delay = max(deadline - scheduler.now(), 0.0)
                        expire = partial(self.expire, receiver)
                        receiver.timer = scheduler.set_timer(self.address, delay, TIMEOUT, expire)
                        deadline = receiver.timer.deadline
                    receiver.wait = wait = Wait(self.cell)
                    if self.is_closed:
                        wait.cancel()
                    self.cell.allowance = self.cell.throughput
                    await wait
                    if receiver.has_timed_out:
                        raise self.timeout_error(receiver)
                    message = self.take(receiver)
                    if message is None:
                        self.wake_next()
            finally:
                receiver.cancel_timer()
                self.receivers.remove(receiver)
                if self.receivers:
                    self.wake_next()
        self.note_taken(message)
        return message

    def expire(self, expired: Receiver) -> None:
        """A message that only waited for its batch to fill is better than none."""
        receiver = cython.cast(Receiver, expired)
        receiver.has_timed_out = self.find(receiver) < 0
        self.wake(receiver)

    def put(self, message: Message) -> int:
        self.queue.append(message)
        for receiver in self.receivers:
            if receiver.wait is None or self.size() < receiver.batch:
                continue
            if receiver.wants(message) if receiver.batch <= 1 else self.find(receiver) >= 0:
                return self.wake(receiver)
        return 0

    def wake_next(self) -> int:
        """A receiver that was woken may have left the message that woke it to another."""
        if self.size():
            for receiver in self.receivers:
                if receiver.wait is not None and self.size() >= receiver.batch and self.find(receiver) >= 0:
                    return self.wake(receiver)
        return 0

    def wake(self, receiver: Receiver) -> int:
        wait, receiver.wait = receiver.wait, None
        receiver.cancel_timer()
        if wait is not None:
            wait.wake()
        return 0

    def close(self) -> None:
        """Cancel the receives that wait, and any that would wait from now on."""
        self.is_closed = True
        for receiver in self.receivers:
            if (wait := cython.cast(Receiver, receiver).wait) is not None:
                wait.cancel()
