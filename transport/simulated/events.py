"""What can happen next: a processor runs an actor, a link delivers or loses a message, or a timer fires."""

from __future__ import annotations

from collections import deque
from fnmatch import fnmatchcase
from typing import Any, NamedTuple, TypeAlias

from asynplex.actors.runtime import Address, Message, Timer
from asynplex.actors.runtime.message import receiving_labels
from asynplex.actors.runtime.scheduler import Cell
from asynplex.transport.simulated.event_log import LogEntry


class Stop(Message):
    """An order to end an actor on another host. It travels behind its sender's earlier messages."""


class Step(NamedTuple):
    """One entry of a schedule: `actor` takes a turn or, if there is a `label`, a message from `sender`
    reaches its mailbox.

    A `kind` is another outcome for that message or, with no label, what the actor's timer makes it do.
    The second actor to be given a name is known as `name#2`, and so on.
    """

    actor: str
    label: str = ""
    sender: str = ""
    kind: str = ""

    def __str__(self) -> str:
        if not self.label:
            return f"{self.actor} {self.kind or 'runs'}"
        return str(LogEntry(0, self.actor, self.label, self.sender, outcome=self.kind))


class Envelope(NamedTuple):
    """A message in flight."""

    label: str
    sender: str
    to: str
    message: Message
    arrival: float  # the earliest virtual time at which it can be delivered
    number: int  # the receiver's, or that of its pending ask
    sent: int  # the step
    text: str  # as it read then
    is_mail: bool  # sent by an actor. No fault affects what the runtime itself sends
    is_copy: bool
    role: type  # the receiver's


class Processor:
    """A simulated core. It runs one actor at a time, from `time` on, and `queue` holds urgent ones first."""

    __slots__ = ("queue", "step", "time")
    is_early = False

    def __init__(self) -> None:
        self.queue: list[Cell] = []
        self.step = Step("")
        self.time = 0.0

    @property
    def processor(self) -> Processor:
        return self


class ActorSlot:
    """An actor's place in the simulation, from the moment its address is reserved."""

    __slots__ = ("address", "links", "name", "processor", "spawner", "starts", "turn")

    def __init__(self, address: Address[Any], name: str, processor: Processor) -> None:
        self.address = address
        self.name = name
        self.processor = processor
        self.spawner = 0  # the host from which it was started
        self.starts = 0  # how many actors have run at the address
        self.turn = Step(name)
        self.links: dict[int, Link] = {}  # into this actor, by the sender's number


class Link:
    """The messages in flight from one actor to another. `step` and `time` describe the oldest."""

    __slots__ = ("number", "processor", "queue", "step", "steps", "time")
    is_early = False

    def __init__(self, receiver: ActorSlot) -> None:
        self.number = receiver.address.number
        self.processor = receiver.processor
        self.queue: deque[Envelope] = deque()
        self.steps: dict[str, Step] = {}  # one object for each label keeps a long record small
        self.step = Step("")
        self.time = 0.0

    def set_oldest(self, envelope: Envelope) -> None:
        """This message is now the oldest."""
        step = self.steps.get(envelope.label)
        if step is None:
            step = self.steps[envelope.label] = Step(envelope.to, envelope.label, envelope.sender)
        self.step = step
        self.time = envelope.arrival


class TimerEvent:
    """The step in which the first timer fires. If it holds others back, it `is_early` and is listed last."""

    timer: Timer

    def __init__(self) -> None:
        self.processor = Processor()
        self.step = Step("")
        self.time = 0.0
        self.is_early = False


class FaultEvent:
    """The step in which the setup's fault number `index` hits a link's oldest message."""

    is_early = False

    def __init__(self, link: Link, index: int, outcome: str) -> None:
        self.link = link
        self.index = index
        self.processor = link.processor
        self.step = link.step._replace(kind=outcome)
        self.time = link.time


Event: TypeAlias = Link | Processor | TimerEvent | FaultEvent


def is_named(name: str, pattern: str) -> bool:
    """Whether a name fits a shell-style pattern. `worker` also stands for `worker#2`."""
    return name == pattern or fnmatchcase(name, pattern) or fnmatchcase(name.partition("#")[0], pattern)


def is_labelled(message: Message, role: type, label: str) -> bool:
    """A message answers to its class name, and to each label at which it is sent, or received by `role`."""
    kind = type(message)
    return label in (kind.label, kind.__name__, *kind.sent_at, *receiving_labels(kind, role))
