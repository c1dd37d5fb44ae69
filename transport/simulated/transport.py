"""The transport that runs unchanged actors under a seeded scheduler."""

from __future__ import annotations

import os
from collections.abc import AsyncIterator, Coroutine, Iterable
from contextlib import asynccontextmanager
from dataclasses import replace
from random import Random
from typing import Any, Self, TypeVar

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.base import Session, Transport
from asynplex.transport.simulated.driver import Driver
from asynplex.transport.simulated.machine import Machine
from asynplex.transport.simulated.policies import Policy, Timed, Uniform
from asynplex.transport.simulated.schedule import Crash, Replay, Schedule, Setup
from asynplex.transport.simulated.script import Script
from asynplex.transport.simulated.simulation import History, Simulation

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
    ) -> None:
        if not isinstance(policy, Policy | None):
            raise TypeError(f"policy must be a policy object, such as Pct(), not {policy!r}")
        seed = seed.__index__() if hasattr(seed, "__index__") else seed
        self._setup = Setup(seed, machine, hosts, tuple(crashes), progress, patience)
        self._policy = policy
        self._history = History(list(self._setup.crashes))
        self._script: Script[Any] | None = None

    @classmethod
    def replay(cls, schedule: Schedule | str | os.PathLike[str], *, strict: bool = True) -> Self:
        """A transport that repeats a schedule, or the one saved in a file.

        If a step cannot be taken it raises `Diverged` or, unless `strict`, keeps as close as it can.
        """
        if not isinstance(schedule, Schedule):
            schedule = Schedule.load(schedule)
        return cls(policy=Replay(schedule.steps, strict), **vars(schedule.setup))

    def __repr__(self) -> str:
        options = {"seed": self._setup.seed, "policy": self._policy, **vars(self._setup)}
        defaults = {"crashes": (), "patience": PATIENCE}
        given = [f"{name}={value!r}" for name, value in options.items() if value != defaults.get(name)]
        return f"SimulatedTransport({', '.join(given)})"

    @property
    def seconds(self) -> float:
        """The virtual time that this transport's finished runs took."""
        return self._history.seconds

    @property
    def schedule(self) -> Schedule:
        """Every step taken on this transport so far."""
        return Schedule(self._setup, tuple(self._history.steps))

    @property
    def crashed(self) -> tuple[str, ...]:
        """The actors that have been killed."""
        return tuple(self._history.crashed)

    @asynccontextmanager
    async def session(self, hosts: int = 1, observer: Observer | None = None) -> AsyncIterator[Session]:
        setup = self._setup
        policy = self._policy or (Timed() if setup.machine else Uniform())
        choose = policy.start(Random(f"policy {setup.seed}"))
        driver = Driver(Simulation(setup, hosts, observer, self._history), choose, setup.patience, repr(self))
        try:
            if self._script is not None:
                self._script._attach(driver)
            yield driver
        finally:
            driver.simulation.close()

    @asynccontextmanager
    async def script(self, work: Coroutine[Any, Any, R]) -> AsyncIterator[Script[R]]:
        """Start `work`, which uses this transport, and take its steps by hand.

        Leaving the block before `finish` cancels the work.
        """
        if self._script is not None:
            work.close()
            raise RuntimeError("this transport is already being scripted")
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
        self._setup = replace(self._setup, crashes=(*self._setup.crashes, crash))
