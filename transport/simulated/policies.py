"""Policies: how the next step is chosen from those that are possible.

Each one lets every possible step happen in the end, so a correct system finishes under all of them.
They draw only on `Random.random`, whose sequence is the same in every version of Python.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from random import Random
from typing import ClassVar, TypeAlias, TypeVar

from asynplex.transport.simulated.events import Event, Step, is_named

T = TypeVar("T")

# Given the possible steps, of which the first has waited longest, it returns one.
Chooser: TypeAlias = Callable[[Sequence[Event]], Event]


# The odds that a timer fires early. The seed picks one, and it decays each time that a timer does.
EARLY_ODDS = (1 / 4, 1 / 16, 1 / 64, 1 / 256)
ODDS_DECAY = 0.8


class Policy(ABC):
    """A policy chooses the next step of a simulated run from those that are possible."""

    is_exact: ClassVar[bool] = False  # whether it chooses the faults too, which the seed otherwise does

    @abstractmethod
    def start(self, random: Random) -> Chooser:
        """The chooser for one run."""


def pick(items: Sequence[T], random: Random) -> T:
    return items[int(random.random() * len(items))]


def require_positive(**values: int | None) -> None:
    for name, value in values.items():
        if value is not None and (not isinstance(value, int) or value < 1):
            raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}")


class EarlyTimers:
    """Decides whether a timer fires ahead of the other steps, at odds that the seed picks for the run.

    At even odds with each of them, hardly any reply would come in time, and little else would be tested.
    The odds fall each time, so that an actor that keeps retrying gets through in the end.
    """

    def __init__(self, random: Random, odds: float = 0.0) -> None:
        self.random = random
        self.odds = odds

    def __call__(self, events: Sequence[Event]) -> Sequence[Event]:
        return events[-1:] if self.fires() else events[:-1]

    def fires(self) -> bool:
        self.odds = self.odds or pick(EARLY_ODDS, self.random)
        if self.random.random() >= self.odds:
            return False
        self.odds *= ODDS_DECAY
        return True


@dataclass(frozen=True)
class Fifo(Policy):
    """Whatever has waited longest goes first. The seed plays no part."""

    def start(self, random: Random) -> Chooser:
        return lambda events: events[0]


@dataclass(frozen=True)
class Timed(Policy):
    """Whatever is earliest in virtual time goes first, as it would on the machine."""

    def start(self, random: Random) -> Chooser:
        time = attrgetter("time")
        return lambda events: min(events, key=time)


@dataclass(frozen=True)
class Uniform(Policy):
    """Every possible step is equally likely."""

    def start(self, random: Random) -> Chooser:
        early_timers = EarlyTimers(random)
        return lambda events: pick(early_timers(events) if events[-1].is_early else events, random)


@dataclass(frozen=True)
class Pct(Policy):
    """Probabilistic concurrency testing: finds races in which one party must fall a long way behind.

    Each actor and link has a random priority, and the highest goes first. At `depth - 1` random points
    in every `horizon` steps, the one about to go drops to the bottom. Then all priorities are drawn
    afresh. By default the seed chooses a horizon from 16 to 1,024.
    """

    depth: int = 3
    horizon: int | None = None

    def __post_init__(self) -> None:
        require_positive(depth=self.depth, horizon=self.horizon)

    def start(self, random: Random) -> Chooser:
        horizon = self.horizon or 16 << pick(range(7), random)
        priority, early_timers = Priorities(random), EarlyTimers(random)
        drops: set[int] = set()
        steps = 0

        def choose(events: Sequence[Event]) -> Event:
            nonlocal steps, drops
            if events[-1].is_early:
                events = early_timers(events)
            point = steps % horizon
            steps += 1
            if point == 0:
                priority.clear()
                drops = {pick(range(horizon), random) for _ in range(self.depth - 1)}
            if point in drops:
                priority[max(events, key=priority.__getitem__)] = -steps
            return max(events, key=priority.__getitem__)

        return choose


class Priorities(dict[Event, float]):
    """Gives each event a random priority when it is first looked up."""

    def __init__(self, random: Random) -> None:
        self.random = random

    def __missing__(self, event: Event) -> float:
        return self.setdefault(event, self.random.random())


@dataclass(frozen=True)
class Starve(Policy):
    """Actors whose names fit `actor` run only when nothing else can, or after `patience` other steps.

    By default the seed chooses the victim, and a new one each time the system has run for a while.
    """

    actor: str | None = None
    patience: int = 200

    def __post_init__(self) -> None:
        require_positive(patience=self.patience)

    def start(self, random: Random) -> Chooser:
        return StarvingChooser(
            random, self.patience, None if self.actor is None else self.is_victim, deliveries=False
        )

    def is_victim(self, step: Step) -> bool:
        return self.actor is not None and is_named(step.actor, self.actor)

    def names_nothing(self, steps: Iterable[Step]) -> bool:
        return self.actor is not None and not any(map(self.is_victim, steps))


@dataclass(frozen=True)
class SlowLink(Policy):
    """Messages from `sender` to `to` arrive only when nothing else can happen, or after `patience` steps.

    Given neither, the seed chooses the link, and a new one each time the system has run for a while.
    """

    sender: str | None = None
    to: str | None = None
    patience: int = 200

    def __post_init__(self) -> None:
        require_positive(patience=self.patience)

    def start(self, random: Random) -> Chooser:
        return StarvingChooser(
            random, self.patience, self.is_slow if self.sender or self.to else None, deliveries=True
        )

    def is_slow(self, step: Step) -> bool:
        fits = is_named(step.sender, self.sender or "*") and is_named(step.actor, self.to or "*")
        return fits and bool(step.label)

    def names_nothing(self, steps: Iterable[Step]) -> bool:
        return bool(self.sender or self.to) and not any(map(self.is_slow, steps))


class StarvingChooser:
    """Chooses uniformly, but passes over the victims among either the deliveries or the turns.

    At first, it would sooner fire a timer than serve a victim.
    """

    def __init__(
        self, random: Random, patience: int, is_victim: Callable[[Step], bool] | None, deliveries: bool
    ) -> None:
        self.random = random
        self.patience = patience
        self.is_victim = is_victim or self.draw_victim
        self.deliveries = deliveries
        self.early_timers, self.timers_before_victim = EarlyTimers(random), EarlyTimers(random, 1.0)
        self.verdicts: dict[Step, bool] = {}
        self.waited = 0
        self.steps = 0
        self.redraws = is_victim is None
        self.met: set[tuple[str, str]] = set()
        self.victim: tuple[str, str] | None = None

    def draw_victim(self, step: Step) -> bool:
        """Reservoir sampling, so that those met late are as likely to suffer as those met first."""
        party = (step.sender, step.actor)
        if party not in self.met:
            self.met.add(party)
            if self.random.random() * len(self.met) < 1:
                self.victim = party
                self.verdicts.clear()
        return party == self.victim

    def is_passed_over(self, step: Step) -> bool:
        is_eligible = bool(step.label) == self.deliveries and not step.kind
        verdict = self.verdicts[step] = is_eligible and self.is_victim(step)
        return verdict

    def __call__(self, events: Sequence[Event]) -> Event:
        self.steps += 1
        if self.redraws and self.steps % (4 * self.patience) == 0:
            self.met.clear()
            self.verdicts.clear()
        last = events[-1]
        if last.is_early:
            events = self.early_timers(events)
        verdicts = self.verdicts
        others = [
            event
            for event in events
            if not (
                self.is_passed_over(event.step) if (verdict := verdicts.get(event.step)) is None else verdict
            )
        ]
        if len(others) == len(events):
            return pick(events, self.random)
        if not others and last.is_early and self.timers_before_victim.fires():
            return last
        if others and self.waited < self.patience:
            self.waited += 1
            return pick(others, self.random)
        self.waited = 0
        return next(event for event in events if event not in others)


# What a sweep takes in turn. Each finds races that the others seldom reach.
VARIED = (Uniform(), Pct(), Starve(), SlowLink(), Pct(depth=8), Timed())
