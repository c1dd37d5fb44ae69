"""The transport that runs unchanged actors under a seeded scheduler."""

from __future__ import annotations

import asyncio
import os
import warnings
from collections.abc import AsyncIterator, Coroutine, Iterable
from contextlib import asynccontextmanager
from dataclasses import MISSING, fields, replace
from random import Random
from typing import Any, Self, TypeVar

from asynplex.actors.runtime.observers import OneOrMoreObservers, as_observer
from asynplex.transport.base import Session, Transport
from asynplex.transport.simulated.driver import Driver
from asynplex.transport.simulated.faults import Crash, Fault
from asynplex.transport.simulated.history import History
from asynplex.transport.simulated.injection import FaultySimulation
from asynplex.transport.simulated.machine import Machine
from asynplex.transport.simulated.policies import Policy, SlowLink, Starve, Timed, Uniform
from asynplex.transport.simulated.schedule import MAX_DELAY, Replay, Schedule, Setup
from asynplex.transport.simulated.script import Script
from asynplex.transport.simulated.simulation import Simulation

R = TypeVar("R")

PATIENCE = 20_000


class SimulatedTransport(Transport):
    """Runs every actor in the caller's loop, in an order and a virtual time that `seed` fixes.

    policy: how the next step is chosen. `Timed()` if a machine is given, and otherwise `Uniform()`.
    machine: what computing and sending cost; `SHARED_MEMORY` if none is given.
    hosts: how many processors there are besides the root's. Actors placed on one host then share it,
        urgent ones first. By default every actor has a processor to itself.
    crashes: actors to kill, and where.
    progress, patience: a run is in livelock after `patience` steps without a message labelled `progress`
        or, by default, without a message unlike all before it. `patience=None` waits for ever.
    faults: messages to `Lose` or `Duplicate`, and each `Partition`.
    max_delay: the virtual seconds for which the scheduler may hold a step back, so that a timer fires
        first. With 0 no timeout beats a message that is due sooner, and with None any may.
    serialise: whether to encode and decode every message, and every actor that starts on another host.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        policy: Policy | None = None,
        machine: Machine | None = None,
        hosts: int | None = None,
        crashes: Iterable[Crash] = (),
        progress: str | None = None,
        patience: int | None = PATIENCE,
        faults: Iterable[Fault] = (),
        max_delay: float | None = MAX_DELAY,
        serialise: bool = False,
    ) -> None:
        if not isinstance(policy, Policy | None):
            raise TypeError(f"policy must be a policy object, such as Pct(), not {policy!r}")
        seed = seed.__index__() if hasattr(seed, "__index__") else seed
        self._setup = Setup(
            seed,
            machine,
            hosts,
            tuple(crashes),
            progress,
            patience,
            tuple(faults),
            max_delay,
            bool(serialise),
        )
        self._policy = policy
        self._history = History()
        self._warns = True  # of what has matched nothing; a sweep judges that over all its runs
        self._script: Script[Any] | None = None

    @classmethod
    def replay(cls, schedule: Schedule | str | os.PathLike[str], *, strict: bool = True) -> Self:
        """A transport that repeats a schedule, or the one saved in a file.

        If a step cannot be taken it raises `Diverged` or, unless `strict`, keeps as close as it can.
        """
        if not isinstance(schedule, Schedule):
            schedule = Schedule.load(schedule)
        transport = cls(policy=Replay(schedule.steps, strict), **vars(schedule.setup))
        transport._history.replays_version_2 = strict and not schedule.needs_version_3
        return transport

    def __repr__(self) -> str:
        options = {"seed": self._setup.seed, "policy": self._policy, **vars(self._setup)}
        defaults = {"crashes": (), "patience": PATIENCE}
        defaults |= {option.name: option.default for option in fields(Setup) if option.default is not MISSING}
        given = [f"{name}={value!r}" for name, value in options.items() if value != defaults.get(name)]
        return f"SimulatedTransport({', '.join(given)})"

    @property
    def seconds(self) -> float:
        """The virtual time that this transport's finished runs took."""
        return self._history.seconds

    @property
    def schedule(self) -> Schedule:
        """Every step taken on this transport so far."""
        history = self._history
        needs_version_3 = history.needs_version_3 and not history.replays_version_2
        return Schedule(self._setup, tuple(history.steps), tuple(history.log), needs_version_3)

    @property
    def crashed(self) -> tuple[str, ...]:
        """The actors that have been killed."""
        return tuple(self._history.crashed)

    @asynccontextmanager
    async def session(
        self, hosts: int = 1, observer: OneOrMoreObservers | None = None
    ) -> AsyncIterator[Session]:
        setup, observer = self._setup, as_observer(observer)
        policy = self._policy or (Timed() if setup.machine else Uniform())
        choose = policy.start(Random(f"policy {setup.seed}"))
        if setup.crashes or setup.faults or self._script is not None:
            simulation: Simulation
            simulation = faulty = FaultySimulation(setup, hosts, observer, self._history)
            if setup.faults:
                choose = faulty.with_faults(choose, policy.is_exact)
        else:
            simulation = Simulation(setup, hosts, observer, self._history)
        driver = Driver(simulation, choose, setup.patience, repr(self))
        try:
            if self._script is not None:
                self._script._attach(driver)
            yield driver
        finally:
            simulation.close()
            if simulation.loops:
                asyncio.get_running_loop().call_soon(simulation.clean_up)
                await asyncio.sleep(0)
            else:
                simulation.clean_up()
        if self._warns:
            self._warns = False
            for plan, matched in self._matches():
                if not matched:
                    warnings.warn(f"{plan!r} matched nothing in this run", stacklevel=1)

    def _matches(self) -> list[tuple[object, bool]]:
        """Each crash, fault and policy, and whether its names and label have fitted anything so far."""
        setup, history = self._setup, self._history
        matches: list[tuple[object, bool]] = [
            *((crash, index in history.crash_points) for index, crash in enumerate(setup.crashes)),
            *((fault, index in history.matched_faults) for index, fault in enumerate(setup.faults)),
        ]
        if isinstance(self._policy, Starve | SlowLink):
            matches.append((self._policy, not self._policy.names_nothing(history.participants)))
        return matches

    @asynccontextmanager
    async def script(self, work: Coroutine[Any, Any, R]) -> AsyncIterator[Script[R]]:
        """Start `work`, which uses this transport, and take its steps by hand.

        Leaving the block before `finish` cancels the work.
        """
        if self._script is not None:
            work.close()
            raise RuntimeError("this transport is already being scripted")
        self._setup = replace(self._setup, max_delay=None)  # a hold may last for any time
        script = self._script = Script(work, self._note_crash)
        try:
            await script._driver()
            yield script
        finally:
            self._script = None
            await script._close()

    def _note_crash(self, actor: str) -> None:
        """Write a scripted crash into the setup, so that a replay repeats it."""
        crash = Crash(actor, None, len(self._history.steps))
        self._history.done_crashes.add(index := len(self._setup.crashes))
        self._history.crash_points[index] += 1
        self._setup = replace(self._setup, crashes=(*self._setup.crashes, crash))
