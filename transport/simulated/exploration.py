"""Try every ordering of a tiny system, by depth-first search from the start each time.

Steps on different processors commute, unless one starts, stops or watches another actor, is a fault, or has
to do with the time. Sleep sets (Godefroid) use that to finish just one run from each class of equivalent
orderings: once a step has been tried at a choice point, it sleeps in the other branches until something
happens that does not commute with it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, TypeVar

from asynplex.transport.simulated.events import Event, Step
from asynplex.transport.simulated.history import History
from asynplex.transport.simulated.policies import Chooser, Policy, require_positive
from asynplex.transport.simulated.schedule import Diverged
from asynplex.transport.simulated.sweeping import Coverage, Report, Scenario, for_many_runs
from asynplex.transport.simulated.transport import SimulatedTransport

R = TypeVar("R")


class Redundant(Exception):
    """Ends a run whose every continuation has been seen in another order."""


@dataclass
class ChoicePoint:
    """One choice in the present run. `options[0]` is being tried, and `asleep` is its sleep set."""

    possible: list[Step]
    options: list[Step]
    asleep: set[Step] = field(default_factory=set)
    commutes: bool = False  # whether the step being tried is known to touch only its own processor


class Search(Policy):
    """A policy that follows `path` to its end, and extends it with the first option at each new choice."""

    is_exact = True
    history: History

    def __init__(self, bound: int | None) -> None:
        self.bound = bound
        self.path: list[ChoicePoint] = []

    def __repr__(self) -> str:
        return "<exploration>"

    def begin(self, history: History) -> None:
        self.history = history
        self.depth = self.departures = self.global_effects = 0
        self.inherited: set[Step] = set()
        self.redundant = False
        self.diverged: Diverged | None = None

    def start(self, random: Random) -> Chooser:
        return self.choose

    def choose(self, events: Sequence[Event]) -> Event:
        possible = [event.step for event in events]
        commuted = self.global_effects == self.history.global_effects
        if self.depth:
            self.path[self.depth - 1].commutes = commuted
        if self.depth == len(self.path):
            self.path.append(self.new_choice_point(possible, self.inherited if commuted else set()))
        point = self.path[self.depth]
        if point.possible != possible:
            self.diverged = Diverged(
                f"the same {self.depth} steps led to two different states: a scenario must build its "
                "actors afresh, and they must not use a clock or unseeded random numbers"
            )
            raise self.diverged
        chosen = events[possible.index(point.options[0])]
        if self.depth == len(self.path) - 1:
            elsewhere = {event.step for event in events if event.processor is not chosen.processor}
            self.inherited = point.asleep & elsewhere
        self.departures += chosen is not events[0]
        self.depth += 1
        self.global_effects = self.history.global_effects
        return chosen

    def new_choice_point(self, possible: list[Step], asleep: set[Step]) -> ChoicePoint:
        if self.bound is not None:  # no sleeping: the equivalent ordering might lie beyond the bound
            return ChoicePoint(possible, possible[: None if self.departures < self.bound else 1])
        options = [step for step in possible if step not in asleep]
        if not options:
            self.redundant = True
            raise Redundant
        return ChoicePoint(possible, options, asleep)

    def backtrack(self) -> bool:
        """Move to the next branch. Returns whether there is one."""
        while self.path:
            point = self.path[-1]
            tried = point.options.pop(0)
            if point.options:
                if point.commutes:
                    point.asleep.add(tried)
                point.commutes = False
                return True
            self.path.pop()
        return False


async def explore(
    scenario: Scenario[R],
    *,
    bound: int | None = None,
    max_runs: int = 100_000,
    max_failures: int | None = 1,
    **options: Any,
) -> Report[R]:
    """Run the scenario under every ordering that its actors could tell apart.

    With `bound`, run every ordering in which at most that many steps jump the queue. The report is
    `complete` unless `max_runs` or `max_failures` cut it short. Other options go to `SimulatedTransport`,
    as in `sweep`.
    """
    require_positive(max_runs=max_runs, max_failures=max_failures)
    if bound is not None and bound < 0:
        raise ValueError(f"bound must not be negative, but is {bound}")
    report: Report[R] = Report(complete=False)
    search, coverage = Search(bound), Coverage()
    options = for_many_runs(options)
    for run in range(1, max_runs + 1):
        transport = SimulatedTransport(policy=search, **options)
        search.begin(transport._history)
        latest: Report[R] = Report()
        await latest.add(scenario, transport, f"run {run} of the exploration")
        coverage.add(transport)
        if search.diverged is not None:
            raise search.diverged
        if not search.redundant:
            report.results += latest.results
            report.failures += latest.failures
        report.complete = not search.backtrack()
        if report.complete or len(report.failures) == max_failures:
            break
    if not report.failures:
        coverage.check()
    return report
