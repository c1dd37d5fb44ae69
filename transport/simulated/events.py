"""The two things that can happen next: a link delivers its oldest message, or a processor runs an actor."""

from __future__ import annotations

from collections import deque
from fnmatch import fnmatchcase
from typing import Any, NamedTuple, TypeAlias

from asynplex.actors.runtime import Address, Message
from asynplex.actors.runtime.host import Task


class Stop(Message):
    """An order to end an actor on another host. It travels behind its sender's earlier messages."""


class Step(NamedTuple):
    """`actor` takes a turn or, if there is a `label`, a message from `sender` reaches its mailbox.

    The second actor to be given a name is known as `name#2`, and so on.
    """

    actor: str
    label: str = ""
    sender: str = ""

    def __str__(self) -> str:
        if not self.label:
            return f"{self.actor} runs"
        return f"{self.label} from {self.sender} reaches {self.actor}"


class Envelope(NamedTuple):
    """A message in flight."""

    label: str
    sender: str
    to: str
    message: Message
    arrival: float  # the earliest virtual time at which it can be delivered


class Processor:
    """Runs one actor at a time, and can next do so at `time`. `queue` holds urgent actors first."""

    __slots__ = ("queue", "step", "time")

    def __init__(self) -> None:
        self.queue: list[Task] = []
        self.step = Step("")
        self.time = 0.0

    @property
    def processor(self) -> Processor:
        return self


class Seat:
    """An actor's place in the simulation, from the moment its address is reserved."""

    __slots__ = ("address", "links", "name", "processor", "turn")

    def __init__(self, address: Address[Any], name: str, processor: Processor) -> None:
        self.address = address
        self.name = name
        self.processor = processor
        self.turn = Step(name)
        self.links: dict[int, Link] = {}  # into this actor, by the sender's number


class Link:
    """The messages in flight from one actor to another. `step` and `time` describe the oldest."""

    __slots__ = ("number", "processor", "queue", "step", "steps", "time")

    def __init__(self, receiver: Seat) -> None:
        self.number = receiver.address.number
        self.processor = receiver.processor
        self.queue: deque[Envelope] = deque()
        self.steps: dict[str, Step] = {}  # one object for each label keeps a long record small
        self.step = Step("")
        self.time = 0.0

    def face(self, envelope: Envelope) -> None:
        """This message is now the oldest."""
        step = self.steps.get(envelope.label)
        if step is None:
            step = self.steps[envelope.label] = Step(envelope.to, envelope.label, envelope.sender)
        self.step = step
        self.time = envelope.arrival


Event: TypeAlias = Link | Processor


def is_named(name: str, pattern: str) -> bool:
    """Whether a name fits a shell-style pattern. `worker` also stands for `worker#2`."""
    return name == pattern or fnmatchcase(name, pattern) or fnmatchcase(name.partition("#")[0], pattern)


def is_labelled(message: Message, label: str) -> bool:
    """A message answers to its class name, and to each label at which it is sent."""
    kind = type(message)
    return label in kind.sent_at or label in (kind.label, kind.__name__)
