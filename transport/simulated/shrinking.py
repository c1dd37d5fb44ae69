"""Shrink a failing schedule to the few delays that cause the failure.

Any schedule is first come, first served, but for delays of the form "X waits until Y has happened",
where Y is the last step to overtake X. Steps are named by what they are and how often that has happened
before, so a delay keeps its meaning when others are taken away. Delta debugging then removes delays for
as long as the failure stays.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Any, TypeAlias

from asynplex.transport.simulated.events import Event, Step
from asynplex.transport.simulated.policies import Chooser, Policy
from asynplex.transport.simulated.schedule import Diverged, Replay, Schedule
from asynplex.transport.simulated.sweeping import Failure, Report, Scenario
from asynplex.transport.simulated.transport import SimulatedTransport

Occurrence: TypeAlias = tuple[Step, int]  # a step, and how many like it came before
Delay: TypeAlias = tuple[Occurrence, Occurrence]  # the first waits for the second


class Delaying(Policy):
    """Imposes delays, or follows a `guide`. Either way it notes in `found` the delays that took effect."""

    def __init__(self, delays: Sequence[Delay], expiry: int, guide: Chooser | None = None) -> None:
        self.delays = dict(delays)
        self.expiry = expiry  # a delay whose end never comes must not turn into a livelock
        self.guide = guide
        self.counts: Counter[Step] = Counter()
        self.found: dict[Occurrence, Occurrence] = {}

    def __repr__(self) -> str:
        return f"<{len(self.delays)} delays>"

    def start(self, random: Random) -> Chooser:
        return self.choose

    def occurrence(self, event: Event) -> Occurrence:
        return event.step, self.counts[event.step]

    def is_free(self, event: Event) -> bool:
        awaited = self.delays.get(self.occurrence(event))
        return awaited is None or self.counts[awaited[0]] > awaited[1] or self.expiry < 0

    def choose(self, events: Sequence[Event]) -> Event:
        chosen = self.guide(events) if self.guide else next(filter(self.is_free, events), events[0])
        for overtaken in events[: events.index(chosen)]:
            self.found[self.occurrence(overtaken)] = self.occurrence(chosen)
        self.counts[chosen.step] += 1
        self.expiry -= 1
        return chosen


def in_words(delays: Sequence[Delay]) -> str:
    def phrase(occurrence: Occurrence) -> str:
        step, before = occurrence
        return f"'{step}'" + (f" (time {before + 1})" if before else "")

    if not delays:
        return "with no delay: it fails when every step is taken first come, first served"
    lines = [f"  {phrase(late)} waits until {phrase(early)}" for late, early in delays]
    return "\n".join(["when steps are taken first come, first served, except that", *lines])


async def shrink(scenario: Scenario[Any], failure: Failure | Schedule, *, max_runs: int = 2000) -> Failure:
    """A run that raises the same type of error with as few delays as `max_runs` trials can find."""
    schedule = failure.schedule if isinstance(failure, Failure) else failure

    async def attempt(policy: Delaying) -> Failure | None:
        report: Report[Any] = Report()
        await report.add(scenario, SimulatedTransport(policy=policy, **vars(schedule.setup)), "")
        return report.failures[0] if report.failures else None

    first = Delaying((), 0, guide=Replay(schedule.steps, strict=True).choose)
    best = await attempt(first)
    if best is None:
        raise ValueError("the scenario does not fail under this schedule, so there is nothing to shrink")
    if isinstance(best.error, Diverged):
        raise best.error

    delays = list(first.found.items())
    size, runs = len(delays), 0
    while size:
        before, end = len(delays), len(delays)
        while end > 0 and runs < max_runs:  # from the back, where a change disturbs least
            start = max(end - size, 0)
            kept = delays[:start] + delays[end:]
            trial = Delaying(kept, 2 * len(schedule.steps))
            failed = await attempt(trial)
            runs += 1
            if failed is not None and type(failed.error) is type(best.error):
                best, delays = failed, [delay for delay in kept if delay[0] in trial.found]
            end = min(start, len(delays))
        if size > 1 or len(delays) == before:
            size //= 2
    return Failure(best.error, best.schedule, in_words(delays))
