"""A readable log of a run: each message with its values and its outcome, and what else each actor did."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from dataclasses import fields
from enum import Enum
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from asynplex.actors.runtime import Address, Message

# What can become of a message.
ARRIVED, LOST, DUPLICATED, CUT, CUT_OFF, UNDELIVERED = (
    "",
    "lost",
    "duplicated",
    "cut",
    "cut off",
    "undelivered",
)
LATE = "too late"  # a reply that nobody awaits any more
OUTCOMES = {
    ARRIVED: "reaches {}",
    LATE: "reaches {} too late, and is dropped",
    LOST: "to {} is lost",
    DUPLICATED: "reaches {}, and a copy follows",
    CUT: "to {} is lost, as a partition begins",
    CUT_OFF: "to {} is lost in the partition",
    UNDELIVERED: "never reaches {}",
}


class LogEntry(NamedTuple):
    """One line of the log: the `outcome` of the message `text` or, with no `sender`, what `actor` did."""

    step: int
    actor: str
    text: str
    sender: str = ""
    sent: int = 0  # the step
    outcome: str = ARRIVED

    @property
    def has_arrived(self) -> bool:
        return self.outcome in (ARRIVED, LATE, DUPLICATED)

    @property
    def is_lost(self) -> bool:
        return self.outcome in (LOST, CUT, CUT_OFF)

    @property
    def caption(self) -> str:
        """For an arrow, which itself shows the sender and the receiver."""
        outcome = {CUT: "lost as a partition begins", CUT_OFF: "lost in the partition"}.get(
            self.outcome, self.outcome
        )
        return f"{self.text}: {outcome}" if outcome else self.text

    def __str__(self) -> str:
        if not self.sender:
            return f"{self.actor} {self.text}"
        return f"{self.text} from {self.sender} {OUTCOMES[self.outcome].format(self.actor)}"


class ShortRepr(reprlib.Repr):
    """Formats values briefly, and alike in every run: no object shows its memory address."""

    def __init__(self) -> None:
        super().__init__()
        self.maxlevel, self.maxstring = 3, 40

    def repr_float(self, value: float, level: int) -> str:
        return f"{value:.6g}"

    def repr_instance(self, value: Any, level: int) -> str:
        if isinstance(value, Enum):
            return value.name
        if isinstance(value, np.generic):
            return self.repr1(value.item(), level - 1) if level > 0 else "..."
        if isinstance(value, np.ndarray):
            return (
                self.repr1(value.tolist(), level) if value.size <= self.maxlist else f"<{value.size} values>"
            )
        if isinstance(value, Exception):
            return f"{type(value).__name__}({self.repr1(str(value), level)})"
        if value is None or isinstance(value, bool | bytes | Address):
            return super().repr_instance(value, level)
        names = getattr(value, "__match_args__", ())  # of a dataclass or a named tuple
        if not names or level < self.maxlevel - 1 or len(names) > self.maxdict:
            return f"{type(value).__name__}(...)"
        shown = (f"{name}={self.repr1(getattr(value, name, None), level - 1)}" for name in names)
        return f"{type(value).__name__}({', '.join(shown)})"


brief = ShortRepr().repr
QUICK: dict[type, Callable[[Any], str]] = {int: str, bool: str, float: "{:.6g}".format, Address: repr}


@cache
def shown_fields(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.repr)


def format_message(message: Message) -> str:
    """As in `Vote(round=3, yes=True)`."""
    kind: type = type(message)
    parts = []
    for name in shown_fields(kind):
        value = getattr(message, name, None)
        parts.append(f"{name}={QUICK.get(type(value), brief)(value)}")
    return f"{kind.__name__}({', '.join(parts)})"
