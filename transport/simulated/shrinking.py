"""Shrink a failing schedule to the few delays that cause the failure.

Any schedule is first come, first served, but for delays of the form "X waits until Y has happened",
where Y is the last step to overtake X. Steps are named by what they are and how often that has happened
before, so a delay keeps its meaning when others are taken away. Delta debugging then removes and
shortens delays for as long as the failure stays. A fault is listed among the delays, with no Y, and is
removed in the same way.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Any, TypeAlias

from asynplex.transport.simulated.events import Event, FaultEvent, Step
from asynplex.transport.simulated.policies import Chooser, Policy
from asynplex.transport.simulated.schedule import Diverged, Replay, Schedule
from asynplex.transport.simulated.sweeping import Failure, Report, Scenario
from asynplex.transport.simulated.transport import SimulatedTransport

Occurrence: TypeAlias = tuple[Step, int]  # a step, and how many like it came before
Delay: TypeAlias = tuple[Occurrence, Occurrence | None]  # the first waits for the second, or is a fault


class Delaying(Policy):
    """Imposes delays, or follows a `guide`. Either way it notes which steps overtook which."""

    is_exact = True

    def __init__(self, delays: Sequence[Delay], expiry: int, guide: Chooser | None = None) -> None:
        self.delays = dict(delays)
        self.expiry = expiry  # a delay whose end never comes must not turn into a livelock
        self.guide = guide
        self.counts: Counter[Step] = Counter()
        self.overtakers: dict[Occurrence, list[Occurrence]] = {}

    def __repr__(self) -> str:
        return f"<{len(self.delays)} delays>"

    def start(self, random: Random) -> Chooser:
        return self.choose

    def occurrence(self, event: Event) -> Occurrence:
        return event.step, self.counts[event.link.step if isinstance(event, FaultEvent) else event.step]

    def is_free(self, event: Event) -> bool:
        awaited = self.delays.get(self.occurrence(event))
        return awaited is None or self.counts[awaited[0]] > awaited[1] or self.expiry < 0

    def choose(self, events: Sequence[Event]) -> Event:
        taken = self.guide(events) if self.guide else self.first_free(events)
        chosen = taken
        if isinstance(taken, FaultEvent):
            self.overtakers[self.occurrence(taken)] = []
            chosen = taken.link
        occurrence = self.occurrence(chosen)
        for overtaken in events[: events.index(chosen)]:
            self.overtakers.setdefault(self.occurrence(overtaken), []).append(occurrence)
        self.counts[chosen.step] += 1
        self.expiry -= 1
        return taken

    def first_free(self, events: Sequence[Event]) -> Event:
        plain = (event for event in events if not isinstance(event, FaultEvent))
        chosen = next(filter(self.is_free, plain), events[0])
        fault_events = (event for event in events if isinstance(event, FaultEvent) and event.link is chosen)
        return next(
            (fault_event for fault_event in fault_events if self.occurrence(fault_event) in self.delays),
            chosen,
        )


def in_words(delays: Sequence[Delay]) -> str:
    def phrase(occurrence: Occurrence) -> str:
        step, before = occurrence
        return f"'{step}'" + (f" (time {before + 1})" if before else "")

    if not delays:
        return "with no delay: it fails when every step is taken first come, first served"
    lines = [
        f"  {phrase(late)}" + (f" waits until {phrase(early)}" if early else "") for late, early in delays
    ]
    return "\n".join(["when steps are taken first come, first served, except that", *lines])


class Shrinker:
    """The search for a smaller failure. `delays` always give `best`, and `overtakers` is from that run."""

    def __init__(self, scenario: Scenario[Any], schedule: Schedule, runs: int) -> None:
        self.scenario = scenario
        self.schedule = schedule
        self.runs_left = runs

    async def failure_under(self, policy: Delaying) -> Failure | None:
        report: Report[Any] = Report()
        transport = SimulatedTransport(policy=policy, **vars(self.schedule.setup))
        transport._history.replays_version_2 = not self.schedule.needs_version_3
        await report.add(self.scenario, transport, "")
        return report.failures[0] if report.failures else None

    async def reproduce(self) -> None:
        policy = Delaying((), 0, guide=Replay(self.schedule.steps, strict=True).choose)
        failure = await self.failure_under(policy)
        if failure is None:
            raise ValueError("the scenario does not fail under this schedule, so there is nothing to shrink")
        if isinstance(failure.error, Diverged):
            raise failure.error
        self.best, self.overtakers = failure, policy.overtakers
        self.delays = [(late, early[-1] if early else None) for late, early in self.overtakers.items()]

    async def attempt(self, delays: list[Delay]) -> bool:
        """Adopt these delays, less any that had no effect, if they fail in the same way."""
        if self.runs_left <= 0:
            return False
        self.runs_left -= 1
        policy = Delaying(delays, 2 * len(self.schedule.steps))
        failure = await self.failure_under(policy)
        if failure is None or type(failure.error) is not type(self.best.error):
            return False
        self.best, self.overtakers = failure, policy.overtakers
        self.delays = [delay for delay in delays if delay[0] in self.overtakers]
        return True

    async def remove(self, size: int) -> None:
        """Try doing without each run of `size` delays, from the back, where a change disturbs least."""
        end = len(self.delays)
        while end > 0 and self.runs_left > 0:
            start = max(end - size, 0)
            await self.attempt(self.delays[:start] + self.delays[end:])
            end = min(start, len(self.delays))

    async def shorten(self) -> None:
        """Bisect for the earliest step at which each delay may end."""
        for late in dict(self.delays):
            ends = self.overtakers.get(late, [])
            low, high = 0, len(ends) - 1
            while low < high and late in dict(self.delays):
                middle = (low + high) // 2
                if await self.attempt(list({**dict(self.delays), late: ends[middle]}.items())):
                    high = middle
                else:
                    low = middle + 1


async def shrink(scenario: Scenario[Any], failure: Failure | Schedule, *, max_runs: int = 2000) -> Failure:
    """A run that raises the same type of error with as few delays as `max_runs` trials can find."""
    shrinker = Shrinker(scenario, failure.schedule if isinstance(failure, Failure) else failure, max_runs)
    await shrinker.reproduce()
    size = len(shrinker.delays)
    while size > 1:
        await shrinker.remove(size)
        size //= 2
    before = None
    while shrinker.delays != before:
        before = shrinker.delays
        await shrinker.remove(1)
        await shrinker.shorten()
    return Failure(shrinker.best.error, shrinker.best.schedule, in_words(shrinker.delays))
