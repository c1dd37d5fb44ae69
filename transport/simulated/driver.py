"""Drives a simulation from the caller's event loop, and reports one that has stalled."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any

from asynplex.actors.runtime import Actor, Message
from asynplex.transport.simulated.events import Event
from asynplex.transport.simulated.policies import Chooser
from asynplex.transport.simulated.simulation import Simulation
from asynplex.transport.simulated.stalls import (
    GLANCE,
    Deadlock,
    Livelock,
    Stall,
    awaited_kinds,
    some,
    state_of,
)

SLICE_SECONDS = 0.002  # how long the simulation runs before the loop's other work gets a turn


class Driver:
    """A `Session`. `recipe` is the expression that makes a transport which repeats the run."""

    def __init__(self, simulation: Simulation, choose: Chooser, patience: int | None, recipe: str) -> None:
        self.simulation = simulation
        self.choose = choose
        self.patience = patience
        self.recipe = recipe
        self.posted: list[Message] = []
        self.error: Exception | None = None
        self.started = False
        self.on_start: Callable[[], None] = lambda: None
        self.released = asyncio.Event()  # clear while a script takes the steps
        self.released.set()
        self.slice_ends = 0.0

    def post(self, message: Message) -> None:
        if not self.started:
            self.posted.append(message)
        elif not self.simulation.over:
            self.simulation.tell_root(message)

    async def run(self, root: Actor[Any]) -> Any:
        simulation = self.simulation
        simulation.start(root)
        self.started = True
        self.on_start()
        for message in self.posted:
            self.post(message)
        await self.released.wait()
        while not simulation.over:
            self.step(simulation.possible)
            if monotonic() > self.slice_ends:
                await self.give_way()
        if self.error is not None:
            raise self.error
        return simulation.result

    async def give_way(self) -> None:
        await asyncio.sleep(0)
        self.slice_ends = monotonic() + SLICE_SECONDS

    def step(self, allowed: Sequence[Event]) -> None:
        """Take one of these steps. An error ends the simulation, and `run` raises it."""
        simulation = self.simulation
        try:
            if not allowed:
                raise self.stall(Deadlock, "no actor can run and no message can arrive")
            if self.patience and simulation.steps - simulation.progress.latest > self.patience + GLANCE:
                raise self.livelock(self.patience)
            simulation.take(self.choose(allowed))
        except Exception as error:
            if not isinstance(error, Stall):
                error.add_note(f"at step {len(simulation.history.steps)} of {self.recipe}")
            self.error, simulation.over = error, True
        if simulation.over:
            self.released.set()

    def livelock(self, patience: int) -> Stall:
        recent = self.simulation.history.steps[-patience:]
        repeats = Counter([step for step in recent if step.label] or recent).most_common()
        return self.stall(
            Livelock,
            f"{self.simulation.progress.lack()} in the last {patience} steps",
            f"repeating: {some(f'{step} (×{count})' for step, count in repeats)}",
            "if this is healthy, give the transport more `patience` or a `progress` label",
        )

    def stall(self, kind: type[Stall], cause: str, *remarks: str) -> Stall:
        simulation = self.simulation
        tasks = {seat.name: simulation.tasks[seat.address.number] for seat in simulation.living()}
        lines = [f"after {simulation.steps} steps, {cause}"]
        lines += [f"{name} {state_of(task)}" for name, task in tasks.items()]
        if flying := simulation.in_flight():
            lines.append(f"in flight: {some(f'{e.label} from {e.sender} to {e.to}' for e in flying)}")
        if simulation.early:
            lines.append(
                f"sent to but never spawned: {some(simulation.seats[n].name for n in simulation.early)}"
            )
        if simulation.history.crashed:
            lines.append(f"crashed: {some(simulation.history.crashed)}")
        waiting = {
            name: tuple(wanted.label for wanted in awaited_kinds(task))
            for name, task in tasks.items()
            if task.inbox.waiting
        }
        return kind("\n  ".join([*lines, *remarks, f"to see it again: {self.recipe}"]), waiting)
