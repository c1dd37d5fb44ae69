"""A schedule: everything that decided a run, in a form that can be saved and followed again."""

from __future__ import annotations

import json
import math
import os
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import MISSING, asdict, dataclass, field, fields
from pathlib import Path
from random import Random

from asynplex.transport.simulated.event_log import OUTCOMES, LogEntry
from asynplex.transport.simulated.events import Event, Step
from asynplex.transport.simulated.faults import FAULTS, Crash, Fault
from asynplex.transport.simulated.machine import Machine
from asynplex.transport.simulated.policies import Chooser, Policy, require_positive

FORMAT = "asynplex schedule"
# Version 2 added timers, faults and the options after `patience`. Version 3 added actors that are asyncio
# tasks, restarts, and asks that fail when their target ends. A file has the lowest version that holds it.
VERSION = 3

MAX_DELAY = 1.0


@dataclass(frozen=True)
class Setup:
    """The options of a `SimulatedTransport` that hold whatever the policy."""

    seed: int
    machine: Machine | None
    hosts: int | None
    crashes: tuple[Crash, ...]
    progress: str | None
    patience: int | None
    faults: tuple[Fault, ...] = ()
    max_delay: float | None = MAX_DELAY
    serialise: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int):
            raise TypeError(f"seed must be a whole number, not {self.seed!r}")
        if not isinstance(self.machine, Machine | None):
            raise TypeError(f"machine must be a Machine, such as T3D, not {self.machine!r}")
        for crash in self.crashes:
            if not isinstance(crash, Crash):
                raise TypeError(f"crashes must hold Crash objects, not {crash!r}")
        for fault in self.faults:
            if not isinstance(fault, tuple(FAULTS.values())):
                raise TypeError(f"faults must hold Lose, Duplicate or Partition objects, not {fault!r}")
        delay = self.max_delay
        if delay is not None and not (isinstance(delay, int | float) and 0 <= delay < math.inf):
            raise ValueError(f"max_delay must be a number of seconds, or None for no limit, not {delay!r}")
        require_positive(hosts=self.hosts, patience=self.patience)


@dataclass(frozen=True)
class Schedule:
    """The steps of a run, in order. The `log` has the messages' values, and is not saved."""

    setup: Setup
    steps: tuple[Step, ...]
    log: tuple[LogEntry, ...] = field(default=(), compare=False)
    needs_version_3: bool = field(default=True, compare=False)

    def __str__(self) -> str:
        entries: dict[int, list[LogEntry]] = defaultdict(list)
        for entry in self.log:
            entries[entry.step].append(entry)
        lines = [f"     {entry}" for entry in entries[0]]
        for number, step in enumerate(self.steps, 1):
            logged = entries[number]
            is_logged = (
                logged and (step.label or step.kind) and (logged[0].actor, logged[0].sender) == step[::2]
            )
            lines.append(f"{number:4} {logged.pop(0) if is_logged else step}")
            lines += [f"       {entry}" for entry in logged]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.steps)} steps>"

    def log_entries(self) -> list[LogEntry]:
        """The log or, for a schedule from a file, as much of it as the steps tell."""
        return list(self.log) or [
            LogEntry(
                number, step.actor, step.label or step.kind, step.sender, number, step.label and step.kind
            )
            for number, step in enumerate(self.steps, 1)
            if step.label or step.kind
        ]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON with one step on each line, so that two schedules can be compared with diff."""
        setup = asdict(self.setup)
        newer = [option for option in fields(Setup) if option.default is not MISSING]
        setup["faults"] = tuple(
            {"kind": type(fault).__name__, **values}
            for fault, values in zip(self.setup.faults, setup["faults"], strict=True)
        )
        version = 3 if self.needs_version_3 else 2
        has_defaults = all(setup[each.name] == each.default for each in newer)
        if version == 2 and has_defaults and not any(step.kind for step in self.steps):
            version = 1
            for option in newer:
                del setup[option.name]
        head = json.dumps({"format": FORMAT, "version": version, "setup": setup})
        steps = ",\n".join(
            json.dumps(step[: 4 if step.kind else 3 if step.label else 1]) for step in self.steps
        )
        write_whole(path, f'{head[:-1]}, "steps": [\n{steps}\n]}}\n')

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Schedule:
        try:
            saved = json.loads(Path(path).read_text(encoding="utf-8"))
            if saved["format"] != FORMAT:
                raise ValueError(f"its format is {saved['format']!r}")
            if saved["version"] not in range(1, VERSION + 1):
                raise ValueError(f"it has version {saved['version']}, and only 1 to {VERSION} are understood")
            setup = saved["setup"]
            setup["machine"] = setup["machine"] and Machine(**setup["machine"])
            setup["crashes"] = tuple(Crash(**crash) for crash in setup["crashes"])
            setup["faults"] = tuple(read_fault(**fault) for fault in setup.get("faults", ()))
            for step in saved["steps"]:
                if not isinstance(step, list) or not all(isinstance(part, str) for part in step):
                    raise ValueError(f"{step!r} is not a step")
                if len(step) == 4 and step[1] and step[3] not in OUTCOMES:
                    raise ValueError(f"{step[3]!r} is not an outcome that a message can have")
            steps = tuple(Step(*step) for step in saved["steps"])
            return cls(Setup(**setup), steps, needs_version_3=saved["version"] >= 3)
        except (ValueError, TypeError, KeyError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"cannot read {os.fspath(path)} as a schedule: {cause}") from None


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """If the disk is full, a file that was there stays as it was."""
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must not be replaced
        Path(path).write_text(text, encoding="utf-8")
        return
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".asynplex-{os.urandom(8).hex()}.part")
    try:
        scratch.write_text(text, encoding="utf-8")
        scratch.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def read_fault(kind: str, **values: object) -> Fault:
    if kind not in FAULTS:
        raise ValueError(f"{kind!r} is not a fault")
    return FAULTS[kind](**values)


class Diverged(RuntimeError):
    """A run could not take the step that it took before."""


class Replay(Policy):
    """Follows recorded steps, through successive runs, and then lets the longest waiting go first."""

    is_exact = True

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
