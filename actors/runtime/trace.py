"""A record of who computed and who sent what, when. Any transport can fill one.

Events are tuples of numbers and strings, `(kind, time, actor's number, actor's name, ...)`, so a
remote host can keep a trace of its own and ship it. Times are seconds on `clock`.
"""

from __future__ import annotations

import time
from collections import defaultdict, deque
from typing import TYPE_CHECKING, Any, NamedTuple

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.message import receiving_labels
from asynplex.actors.runtime.observer import Observer

if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterable, Sequence

    from asynplex.actors.runtime.actor import Actor
    from asynplex.actors.runtime.message import Message

SPAWNED, WORKED, SENT, RECEIVED = range(4)


class Span(NamedTuple):
    """One step of computing."""

    actor: str
    step: str
    start: float
    end: float
    work: float


class Transfer(NamedTuple):
    """One message. `received` is when it left the mailbox, or None if it never did."""

    sender: str
    receiver: str
    label: str
    text: str
    sent: float
    received: float | None


def describe(message: Message) -> str:
    """The message's type and small fields, as in `Offer(basis=3)`. It reads the same on every host."""
    names: tuple[str, ...] = message.__match_args__
    fields = []
    for name in names:
        value = getattr(message, name)
        if isinstance(value, float):
            fields.append(f"{name}={value:.6g}")
        elif isinstance(value, int):
            fields.append(f"{name}={value}")
        elif isinstance(value, str | Address):
            fields.append(f"{name}={value!r:.60}")
    return f"{type(message).__name__}({', '.join(fields)})"


class Trace(Observer):
    """An observer that records a run. It keeps the first `limit` events and counts the rest in `dropped`."""

    def __init__(self, limit: int = 2_000_000) -> None:
        self.limit = limit
        self.dropped = 0
        self.events: list[Sequence[Any]] = []
        self.clock: Callable[[], float] = time.monotonic
        self.simulated = False  # whether `clock` tells virtual time
        self.began: dict[int, float] = {}  # when each actor's present step began
        self.midway: set[int] = set()  # actors whose present step began with a message

    def record(self, event: Sequence[Any]) -> None:
        if len(self.events) < self.limit:
            self.events.append(event)
        else:
            self.dropped += 1

    def spawned(self, actor: Actor[Any]) -> None:
        self.record((SPAWNED, self.clock(), actor.address.number, actor.address.name))

    def resumed(self, address: Address[Any]) -> None:
        if address.number not in self.midway:  # else it is back from an offloaded step, or will now receive
            self.began[address.number] = self.clock()

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        now = self.clock()
        began = self.began.get(address.number, now)
        self.began[address.number] = now
        self.midway.discard(address.number)
        self.record((WORKED, began, address.number, address.name, step, now - began, float(work)))

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        label, text = type(message).label, describe(message)
        steps = " ".join(receiving_labels(type(message), to.role))
        self.record((SENT, self.clock(), sender.number, sender.name, to.number, to.name, label, text, steps))

    def received(self, address: Address[Any], message: Message) -> None:
        now = self.began[address.number] = self.clock()
        self.midway.add(address.number)
        self.record((RECEIVED, now, address.number, address.name, describe(message)))

    def drain(self) -> list[Sequence[Any]]:
        """Hand over the events so far, for another trace to `merge`."""
        events, self.events = self.events, []
        return events

    def merge(self, events: Iterable[Sequence[Any]], offset: float = 0.0) -> None:
        """Add another host's events. `offset` is this clock's reading less that host's."""
        for kind, moment, *rest in events:
            self.record((kind, moment + offset, *rest))

    def adopt(self, other: Trace, prefix: str, shift: int) -> None:
        """Add another system's events, with its actors renamed and renumbered so that they stay apart."""
        self.dropped += other.dropped
        for kind, moment, number, name, *rest in other.events:
            if kind == SENT:
                rest[:2] = rest[0] + shift, prefix + rest[1]
            self.record((kind, moment, number + shift, prefix + name, *rest))

    def in_order(self, *kinds: int) -> list[Sequence[Any]]:
        """Events of these kinds by time, which is counted from the first event of all."""
        origin = min((event[1] for event in self.events), default=0.0)
        chosen = [(event[0], event[1] - origin, *event[2:]) for event in self.events if event[0] in kinds]
        return sorted(chosen, key=lambda event: event[1])

    def actors(self) -> list[str]:
        """The actors' names, in order of creation. An actor's successors under one name count as one."""
        numbered = sorted({(event[2], event[3]) for event in self.events})
        return list(dict.fromkeys(name for _, name in numbered))

    def spans(self) -> list[Span]:
        return [
            Span(actor, step, start, start + seconds, work)
            for _, start, _, actor, step, seconds, work in self.in_order(WORKED)
        ]

    def transfers(self, *, labels: Collection[str] | None = None) -> list[Transfer]:
        """Each message sent, or only those with one of these sending labels, receiving labels or class names.

        Messages to one actor that read alike are taken to be received in order.
        """
        receipts: dict[tuple[int, str], deque[float]] = defaultdict(deque)
        for _, moment, number, _, text in self.in_order(RECEIVED):
            receipts[number, text].append(moment)
        transfers = []
        for _, moment, _, sender, number, receiver, label, text, steps in self.in_order(SENT):
            waiting = receipts.get((number, text))
            received = max(moment, waiting.popleft()) if waiting else None  # clocks agree only roughly
            names = {label, *label.split("/"), *steps.split(), text.partition("(")[0]}
            if labels is None or not names.isdisjoint(labels):
                transfers.append(Transfer(sender, receiver, label, text, moment, received))
        return transfers
