"""A schedule: everything that decided a run, in a form that can be saved and followed again."""

from __future__ import annotations

import json
import os
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from random import Random

from asynplex.transport.simulated.events import Event, Step
from asynplex.transport.simulated.machine import Machine
from asynplex.transport.simulated.policies import Chooser, Policy, require_positive

FORMAT = "asynplex schedule"
VERSION = 1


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


@dataclass(frozen=True)
class Setup:
    """The options of a `SimulatedTransport` that hold whatever the policy."""

    seed: int
    machine: Machine | None
    hosts: int | None
    crashes: tuple[Crash, ...]
    progress: str | None
    patience: int | None

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int):
            raise TypeError(f"seed must be a whole number, not {self.seed!r}")
        if not isinstance(self.machine, Machine | None):
            raise TypeError(f"machine must be a Machine, such as T3D, not {self.machine!r}")
        for crash in self.crashes:
            if not isinstance(crash, Crash):
                raise TypeError(f"crashes must hold Crash objects, not {crash!r}")
        require_positive(hosts=self.hosts, patience=self.patience)


@dataclass(frozen=True)
class Schedule:
    """The steps of a run, in order."""

    setup: Setup
    steps: tuple[Step, ...]

    def __str__(self) -> str:
        return "\n".join(f"{number:4} {step}" for number, step in enumerate(self.steps, 1))

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.steps)} steps>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON with one step on each line, so that two schedules can be compared with diff."""
        head = json.dumps({"format": FORMAT, "version": VERSION, "setup": asdict(self.setup)})
        steps = ",\n".join(json.dumps(step if step.label else step[:1]) for step in self.steps)
        Path(path).write_text(f'{head[:-1]}, "steps": [\n{steps}\n]}}\n', encoding="utf-8")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Schedule:
        try:
            saved = json.loads(Path(path).read_text(encoding="utf-8"))
            if saved["format"] != FORMAT:
                raise ValueError(f"its format is {saved['format']!r}")
            if saved["version"] != VERSION:
                raise ValueError(f"it has version {saved['version']}, and only {VERSION} is understood")
            setup = saved["setup"]
            setup["machine"] = setup["machine"] and Machine(**setup["machine"])
            setup["crashes"] = tuple(Crash(**crash) for crash in setup["crashes"])
            for step in saved["steps"]:
                if not isinstance(step, list) or not all(isinstance(part, str) for part in step):
                    raise ValueError(f"{step!r} is not a step")
            return cls(Setup(**setup), tuple(Step(*step) for step in saved["steps"]))
        except (ValueError, TypeError, KeyError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"cannot read {os.fspath(path)} as a schedule: {cause}") from None


class Diverged(RuntimeError):
    """A run could not take the step that it took before."""


class Replay(Policy):
    """Follows recorded steps, through successive runs, and then lets the longest waiting go first."""

    def __init__(self, steps: Sequence[Step], strict: bool) -> None:
        self.steps = steps
        self.strict = strict
        self.taken = 0
        self.positions: dict[Step, deque[int]] = defaultdict(deque)  # of the steps not yet taken
        for position, step in enumerate(steps):
            self.positions[step].append(position)

    def __repr__(self) -> str:
        return f"<replay of {len(self.steps)} steps>"

    def start(self, random: Random) -> Chooser:
        return self.choose

    def position(self, event: Event) -> int:
        positions = self.positions[event.step]
        return positions[0] if positions else len(self.steps)

    def choose(self, events: Sequence[Event]) -> Event:
        event = min(events, key=self.position)
        if self.strict and self.taken < len(self.steps) and self.position(event) != self.taken:
            possible = "; ".join(str(event.step) for event in events)
            raise Diverged(
                f"step {self.taken + 1} of the schedule is '{self.steps[self.taken]}', but the possible "
                f"steps are: {possible}. If the actors have changed, replay with strict=False."
            )
        if positions := self.positions[event.step]:
            positions.popleft()
        self.taken += 1
        return event
