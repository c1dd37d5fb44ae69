"""Run one scenario under many schedules."""

from __future__ import annotations

import warnings
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

from asynplex.transport.simulated.faults import Crash
from asynplex.transport.simulated.policies import VARIED, Policy, require_positive
from asynplex.transport.simulated.schedule import Schedule
from asynplex.transport.simulated.transport import SimulatedTransport

R = TypeVar("R")

# Builds its actors afresh, runs them on the transport, and raises if the outcome is wrong.
Scenario: TypeAlias = Callable[[SimulatedTransport], Awaitable[R]]


@dataclass(frozen=True)
class Failure:
    """A run that raised. `origin` says how it came about: a transport's options, or the delays it needs."""

    error: Exception
    schedule: Schedule
    origin: str

    def __str__(self) -> str:
        return f"{type(self.error).__name__}: {self.error}\n{self.origin}"


@dataclass
class Report(Generic[R]):
    """The results and failures of many runs. It is `complete` if no run was left untried."""

    results: list[R] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    complete: bool = True

    @property
    def runs(self) -> int:
        return len(self.results) + len(self.failures)

    def check(self) -> None:
        """Raise the first failure's error, if there is one."""
        if self.failures:
            first = self.failures[0]
            first.error.add_note(f"{len(self.failures)} of {self.runs} runs failed; this one: {first.origin}")
            raise first.error

    async def add(self, scenario: Scenario[R], transport: SimulatedTransport, origin: str) -> None:
        """Run the scenario once, and note how it ended."""
        transport._warns = False
        try:
            self.results.append(await scenario(transport))
        except Exception as error:
            self.failures.append(Failure(error, transport.schedule, origin))
        except BaseException as error:  # an interrupt of a run that hangs, or pytest.fail
            error.add_note(f"in {origin or transport}")
            raise
        else:
            if not transport.schedule.steps:
                raise ValueError("the scenario ran no actors on the transport that it was given")


def for_many_runs(options: dict[str, Any]) -> dict[str, Any]:
    """The first run would use up an iterator of crashes or faults, and leave the others with none."""
    lasting: dict[str, Any] = {
        name: tuple(options[name]) for name in ("crashes", "faults") if name in options
    }
    return {"max_delay": None, **options, **lasting}


class Coverage:
    """Records whether each crash, fault and named victim has matched anything, over several runs."""

    def __init__(self) -> None:
        self.matched: dict[object, bool] = {}
        self.happened: dict[Crash, bool] = {}

    def add(self, transport: SimulatedTransport) -> None:
        for plan, matched in transport._matches():
            self.matched[plan] = matched or self.matched.get(plan, False)
        for index, crash in enumerate(transport._setup.crashes):
            self.happened[crash] = index in transport._history.done_crashes or self.happened.get(crash, False)

    def check(self) -> None:
        if idle := [repr(plan) for plan, matched in self.matched.items() if not matched]:
            raise LookupError(f"{' and '.join(idle)} matched nothing in any run, and so tested nothing")
        for crash, happened in self.happened.items():
            if not happened:
                warnings.warn(f"{crash!r} never happened: no run reached its count", stacklevel=3)


async def sweep(
    scenario: Scenario[R],
    seeds: int | Iterable[int] = 100,
    *,
    policies: Sequence[Policy] = VARIED,
    max_failures: int | None = 1,
    **options: Any,
) -> Report[R]:
    """Run the scenario for each seed, or for that many from 0, until `max_failures` have failed.

    Seed s uses `policies[s % len(policies)]`. Other options go to `SimulatedTransport`, but by default
    any timeout may beat any message. Raises LookupError if a crash, fault or victim matched nothing.
    """
    require_positive(max_failures=max_failures)
    if not policies:
        raise ValueError("a sweep needs at least one policy")
    report: Report[R] = Report()
    coverage = Coverage()
    options = for_many_runs(options)
    for seed in range(seeds) if isinstance(seeds, int) else seeds:
        if len(report.failures) == max_failures:
            report.complete = False
            break
        transport = SimulatedTransport(seed, policy=policies[seed % len(policies)], **options)
        await report.add(scenario, transport, repr(transport))
        coverage.add(transport)
    if not report.failures:
        coverage.check()
    return report
