"""The base class of the checkers, and the record of an epoch that they share."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, NoReturn

from asynplex.actors.roles.epoch_config import EpochConfig
from asynplex.actors.runtime import Actor
from asynplex.actors.runtime.observer import Observer
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.start import Start


class Violation(AssertionError):
    """The error raised when an invariant does not hold. Its message begins with the invariant's name."""


class RecordedChange(NamedTuple):
    """A basis change, without its pivotal column or other numerical data."""

    entering: int
    leaving: int
    position: int
    leaving_status: int
    flips: tuple[tuple[int, float], ...]  # each variable, and how far it moves


@dataclass
class ObservedEpoch:
    """One epoch as its checkers see it.

    `path` is the sequence of basis changes that every actor must follow: `path[k]` is the first change that
    was broadcast from basis k.
    """

    config: EpochConfig
    program: LinearProgram
    start: Start
    actors: dict[int, Actor[Any]] = field(default_factory=dict)  # by address number
    path: list[RecordedChange] = field(default_factory=list)


class ReferenceBasis:
    """A basis found by replaying the epoch's path. It shares no code with the actors' own records."""

    def __init__(self, epoch: ObservedEpoch) -> None:
        self.path = epoch.path
        self.number = 0
        self.status = epoch.start.status.copy()
        self.basic = epoch.start.basic.copy()

    def at(self, number: int) -> "ReferenceBasis":
        """Advance to the basis with this number."""
        assert self.number <= number <= len(self.path), f"basis {number} is not ahead on the path"
        for entering, leaving, position, leaving_status, flips in self.path[self.number : number]:
            for variable, distance in flips:
                self.status[variable] = BasisStatus.AT_UPPER if distance > 0.0 else BasisStatus.AT_LOWER
            if leaving >= 0:
                self.status[leaving] = leaving_status
            if position >= 0:
                self.status[entering], self.basic[position] = BasisStatus.BASIC, entering
        self.number = number
        return self


class Checker(Observer):
    """An observer that checks one invariant throughout one epoch."""

    invariant: ClassVar[str]

    def __init__(self, epoch: ObservedEpoch) -> None:
        self.epoch = epoch

    def fail(self, detail: str) -> NoReturn:
        raise Violation(f"{self.invariant}: in epoch {self.epoch.config.epoch}, {detail}")
