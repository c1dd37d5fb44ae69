"""The faults that the simulator can inject. Each is plain data, so that a schedule's file can hold it."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, fields
from typing import ClassVar

from asynplex.transport.simulated.event_log import CUT, DUPLICATED, LOST
from asynplex.transport.simulated.events import Envelope, is_labelled, is_named
from asynplex.transport.simulated.policies import require_positive


@dataclass(frozen=True)
class Crash:
    """Kill an actor whose name fits `actor`, once, and with it its host unless that is the root's.

    It dies as soon as it has sent `count` messages labelled `after`, or finished `count` steps of that
    name. With no `after`, it dies at its first chance once the simulation has taken `count` steps.
    """

    actor: str
    after: str | None = None
    count: int = 1

    def __post_init__(self) -> None:
        require_positive(count=self.count)


class Fault:
    """A fault affects each message that it `fits` with probability `rate`, at most `count` times."""

    fate: ClassVar[str]  # the outcome for an affected message: a key of `OUTCOMES`
    label: str | None
    rate: float
    count: int | None

    def __post_init__(self) -> None:
        require_positive(count=self.count)
        if not isinstance(self.label, str | None):
            raise TypeError(f"label must be a message's label or class name, as a string, not {self.label!r}")
        if not isinstance(self.rate, int | float) or not 0 < self.rate <= 1:
            raise ValueError(f"rate must be above 0 and at most 1, not {self.rate!r}")

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in fields(self))  # type: ignore[arg-type]
        given = [f"{field.name}={value!r}" for field, value in values if value != field.default]
        return f"{type(self).__name__}({', '.join(given)})"

    def fits(self, envelope: Envelope) -> bool:
        return (
            self.label is None or is_labelled(envelope.message, envelope.role, self.label)
        ) and self.lies_across(envelope)

    def lies_across(self, envelope: Envelope) -> bool:
        """Whether the fault applies to the link from this message's sender to its receiver."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class LinkFault(Fault):
    """A fault on the messages from the actors that fit `sender` to those that fit `to`."""

    label: str | None = None
    _: KW_ONLY
    sender: str = "*"
    to: str = "*"
    rate: float = 0.1
    count: int | None = None

    def lies_across(self, envelope: Envelope) -> bool:
        return is_named(envelope.sender, self.sender) and is_named(envelope.to, self.to)


class Lose(LinkFault):
    """Lose messages with this label, from `sender` to `to`: each with probability `rate`, `count` at most."""

    fate = LOST


class Duplicate(LinkFault):
    """Deliver such messages twice. The copy goes behind all that its sender then has on the way."""

    fate = DUPLICATED

    def fits(self, envelope: Envelope) -> bool:
        return not envelope.is_copy and super().fits(envelope)


@dataclass(frozen=True, repr=False)
class Partition(Fault):
    """Cut the actors that fit `side`, a pattern or several, off from the rest for `seconds` of virtual time.

    It begins, with probability `rate`, as a message with this `label` is about to cross. That message is
    lost, and so is every other that would cross, either way, until it heals.
    """

    fate = CUT

    side: str | tuple[str, ...]
    _: KW_ONLY
    seconds: float = 1.0
    label: str | None = None
    rate: float = 0.1
    count: int | None = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.side, list):
            object.__setattr__(self, "side", tuple(self.side))
        if not self.patterns or not all(isinstance(pattern, str) for pattern in self.patterns):
            raise TypeError(f"side must be a pattern of actors' names, or several, not {self.side!r}")
        if not isinstance(self.seconds, int | float) or not 0 < self.seconds < math.inf:
            raise ValueError(f"seconds must be positive and finite, not {self.seconds!r}")

    @property
    def patterns(self) -> tuple[str, ...]:
        return self.side if isinstance(self.side, tuple) else (self.side,)

    def holds(self, actor: str) -> bool:
        return any(is_named(actor, pattern) for pattern in self.patterns)

    def lies_across(self, envelope: Envelope) -> bool:
        return self.holds(envelope.sender) != self.holds(envelope.to)


FAULTS: dict[str, type[Fault]] = {kind.__name__: kind for kind in (Lose, Duplicate, Partition)}
