"""Drives a simulation from the caller's event loop, and reports one that has stalled."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any, TypeVar

from asynplex.actors.runtime import Actor, Message
from asynplex.transport.simulated.events import Event
from asynplex.transport.simulated.policies import Chooser
from asynplex.transport.simulated.simulation import Simulation
from asynplex.transport.simulated.stalls import (
    SAMPLING_STEPS,
    Deadlock,
    Livelock,
    Stall,
    awaited_kinds,
    some,
    state_of,
)

SLICE_SECONDS = 0.002  # how long the simulation runs before the loop's other work gets a turn
# Passes of the loop in which callers act on an answer. The run pauses meanwhile, so that the seed fixes it.
PASSES = 12

T = TypeVar("T")


async def outside_any_task(action: Callable[[], T]) -> T:
    """Call a function from the event loop itself, since an actor's task cannot run within another task."""
    loop = asyncio.get_running_loop()
    done: asyncio.Future[T | BaseException] = loop.create_future()

    def act() -> None:
        if not done.cancelled():
            outcome: T | BaseException
            try:
                outcome = action()
            except BaseException as error:
                outcome = error
            if not done.cancelled():
                done.set_result(outcome)
            elif isinstance(outcome, KeyboardInterrupt):
                raise outcome

    loop.call_soon(act)
    outcome = await done
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


class Driver:
    """The `Session` of a simulated run. `expression` is Python code for a transport that repeats it."""

    def __init__(
        self, simulation: Simulation, choose: Chooser, patience: int | None, expression: str
    ) -> None:
        self.simulation = simulation
        self.choose = choose
        self.patience = patience
        self.expression = expression
        self.posted: list[Message] = []
        self.error: Exception | None = None
        self.started = False
        self.on_start: Callable[[], None] = lambda: None
        self.released = asyncio.Event()  # clear while a script takes the steps
        self.released.set()
        self.slice_ends = 0.0
        self.callers: int | None = None  # how many outside are waiting on the system, if it serves any
        self.caller_acted = asyncio.Event()  # set when the outside has acted, or has been answered

    def post(self, message: Message) -> None:
        if not self.started:
            self.posted.append(message)
        elif not self.simulation.over:
            self.simulation.send_to_root(message)
            if self.callers is not None:
                self.caller_acted.set()

    def replace_lost_hosts(self) -> None:
        self.simulation.replace_lost_hosts()

    def demand(self, change: int) -> None:
        """Change the count of waiting callers. With none, the clock stops, and idling is not a deadlock."""
        self.callers = (self.callers or 0) + change
        self.slice_ends = 0.0
        self.simulation.history.global_effects += 1
        self.caller_acted.set()

    def finish(self) -> None:
        self.simulation.over = True
        self.caller_acted.set()
        self.released.set()

    async def run(self, root: Actor[Any]) -> Any:
        simulation = self.simulation
        simulation.start(root)
        self.started = True
        self.on_start()
        for message in self.posted:
            self.post(message)
        await self.released.wait()
        while not simulation.over:
            while self.caller_acted.is_set():
                self.caller_acted.clear()
                for _ in range(PASSES):
                    await asyncio.sleep(0)
            if await outside_any_task(self.take_slice):
                await self.caller_acted.wait()
        if self.error is not None:
            raise self.error
        return simulation.result

    def take_slice(self) -> bool:
        """Take steps for a short while. Returns whether the system is idle, until it hears from outside."""
        simulation = self.simulation
        self.slice_ends = monotonic() + SLICE_SECONDS
        while not simulation.over:
            events = simulation.choices() if simulation.timers.added else simulation.possible
            if self.callers == 0 and all(event is simulation.timer_event for event in events):
                return True
            self.step(events)
            if monotonic() > self.slice_ends:
                break
        return False

    def step(self, allowed: Sequence[Event]) -> None:
        """Take one of these steps. An error ends the simulation, and `run` raises it."""
        simulation = self.simulation
        try:
            if not allowed:
                raise self.stall(Deadlock, "no actor can run and no message can arrive")
            if (
                self.patience
                and simulation.steps - simulation.progress.latest > self.patience + SAMPLING_STEPS
            ):
                raise self.livelock(self.patience)
            simulation.take(self.choose(allowed))
        except Exception as error:
            if not isinstance(error, Stall):
                error.add_note(f"at step {len(simulation.history.steps)} of {self.expression}")
            if isinstance(error, TimeoutError) and simulation.has_fired_early:
                error.add_note("the scheduler held steps back until a timer fired; `max_delay` limits that")
            self.error, simulation.over = error, True
        if simulation.over:
            self.released.set()

    def livelock(self, patience: int) -> Stall:
        recent = self.simulation.history.steps[-patience:]
        repeats = Counter([step for step in recent if step.label] or recent).most_common()
        return self.stall(
            Livelock,
            f"{self.simulation.progress.what_is_missing()} in the last {patience} steps",
            f"repeating: {some(f'{step} (×{count})' for step, count in repeats)}",
            "if this is healthy, give the transport more `patience` or a `progress` label",
        )

    def stall(self, kind: type[Stall], cause: str, *hints: str) -> Stall:
        simulation = self.simulation
        cells = {slot.name: simulation.cells[slot.address.number] for slot in simulation.living()}
        lines = [f"after {simulation.steps} steps, {cause}"]
        lines += [f"{name} {state_of(cell)}" for name, cell in cells.items()]
        if flying := simulation.in_flight():
            lines.append(f"in flight: {some(f'{e.label} from {e.sender} to {e.to}' for e in flying)}")
        if simulation.early:
            lines.append(
                f"sent to but never spawned: {some(simulation.slots[n].name for n in simulation.early)}"
            )
        if simulation.history.crashed:
            lines.append(f"crashed: {some(simulation.history.crashed)}")
        waiting = {
            name: tuple(wanted.label for wanted in awaited_kinds(cell))
            for name, cell in cells.items()
            if cell.inbox.waiting
        }
        return kind("\n  ".join([*lines, *hints, f"to see it again: {self.expression}"]), waiting)
