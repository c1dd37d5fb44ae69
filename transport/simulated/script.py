"""Scripted races: hold messages back, step, look at what is in flight, and let them go."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from asynplex.actors.runtime import Message
from asynplex.actors.runtime.timers import as_delay
from asynplex.transport.simulated.driver import Driver, outside_any_task
from asynplex.transport.simulated.events import ActorSlot, Envelope, Event, Link, Step, is_labelled, is_named
from asynplex.transport.simulated.injection import FaultySimulation
from asynplex.transport.simulated.stalls import some

R = TypeVar("R")


class Pattern(NamedTuple):
    """Picks out messages by their label, sender and receiver."""

    label: str | None
    sender: str
    to: str

    def fits(self, envelope: Envelope) -> bool:
        return (
            (self.label is None or is_labelled(envelope.message, envelope.role, self.label))
            and is_named(envelope.sender, self.sender)
            and is_named(envelope.to, self.to)
        )

    def __str__(self) -> str:
        sender = "" if self.sender == "*" else f" from {self.sender}"
        return f"{self.label or 'message'}{sender}" + ("" if self.to == "*" else f" to {self.to}")


class Script(Generic[R]):
    """A script takes the steps of a simulated run by hand, and nothing happens until it asks.

    Among the steps that it leaves open, the transport's policy chooses.
    Messages are picked out by label or class name, and actors by shell-style patterns of their names.
    The clock moves on to a timer only in `elapse` and `until`, or if an actor's work takes it there.
    """

    def __init__(self, work: Coroutine[Any, Any, R], note_crash: Callable[[str], None]) -> None:
        self._task = asyncio.Task(work)  # an eager task factory would run it before it could be scripted
        self._note_crash = note_crash
        self._current: Driver | None = None
        self._changed = asyncio.Event()
        self._task.add_done_callback(lambda _: self._changed.set())
        self._holds: dict[Pattern, bool] = {}  # whether each has yet held anything
        self._paused: dict[str, bool] = {}
        self._sent: list[Envelope] = []  # in the latest step
        self._waited: tuple[Driver | None, float] = None, 0.0  # the time up to which `elapse` has gone
        self._finishing = False

    def hold(self, label: str | None = None, *, sender: str = "*", to: str = "*") -> None:
        """Keep such messages in flight, and so also those behind them from the same sender."""
        self._holds.setdefault(Pattern(label, sender, to), False)

    def release(self, label: str | None = None, *, sender: str = "*", to: str = "*") -> None:
        """Undo the holds that agree with what is given: all of them, if nothing is."""
        chosen = [
            hold
            for hold in self._holds
            if label in (None, hold.label) and sender in ("*", hold.sender) and to in ("*", hold.to)
        ]
        if not chosen:
            raise LookupError(f"there is no hold on {Pattern(label, sender, to)}")
        self._allowed()
        for hold in chosen:
            if not self._holds.pop(hold):  # a misspelt hold would leave a test that tests nothing
                raise LookupError(f"the hold on {hold} never held a message")

    def pause(self, actor: str) -> None:
        """Give these actors no turns. Messages still reach their mailboxes."""
        self._paused.setdefault(actor, False)

    def resume(self, actor: str) -> None:
        if actor not in self._paused:
            raise LookupError(f"{actor} is not paused")
        self._allowed()
        if not self._paused.pop(actor):
            raise LookupError(f"the pause of {actor} never kept an actor from running")

    @property
    def in_flight(self) -> list[Envelope]:
        """Messages that have been sent and have not reached a mailbox, each link's in order."""
        return [] if self._current is None else self._current.simulation.in_flight()

    def mailbox(self, actor: str) -> list[Message]:
        """Messages that have reached an actor and that it has not taken."""
        simulation, slot = self._find(actor)
        return list(simulation.cells[slot.address.number].inbox.messages)

    def crash(self, actor: str) -> None:
        """Kill an actor now, and with it its host unless that is the root's."""
        simulation, slot = self._find(actor)
        simulation.crash(slot)
        self._note_crash(slot.name)

    async def step(self) -> Step | None:
        """Take one step and return it, or None if the work is over or all that remains is held."""
        driver = await self._driver()
        if driver is None or not (allowed := self._allowed()):
            return None
        return await self._take(driver, allowed)

    async def settle(self) -> None:
        """Take steps until the work is over or all that remains is held."""
        while await self.step():
            pass

    async def elapse(self, seconds: float) -> None:
        """Settle, and let this much virtual time pass, settling again after each timer."""
        if driver := await self._driver():
            # The clock moves only with steps, so the part of an earlier wait that no step ended is added.
            waited = self._waited[1] if self._waited[0] is driver else 0.0
            end = max(driver.simulation.moment, waited) + as_delay(seconds)
            while await self._driver() is driver and (allowed := self._allowed() or self._alarm(end)):
                await self._take(driver, allowed)
            self._waited = driver, end

    async def until(self, label: str | None = None, *, sender: str = "*", to: str = "*") -> Envelope:
        """Take steps until one of them sends such a message. If none can, this raises `Deadlock`."""
        pattern = Pattern(label, sender, to)
        while driver := await self._driver():
            await self._take(driver, self._allowed() or self._alarm(math.inf))
            for envelope in self._sent:
                if pattern.fits(envelope):
                    return envelope
        raise LookupError(f"the work ended without sending {pattern}")

    async def deliver(self, label: str | None = None, *, sender: str = "*", to: str = "*") -> Envelope:
        """Put one such message in its mailbox now, even if it is held."""
        pattern = Pattern(label, sender, to)
        if driver := await self._driver():
            for link in driver.simulation.possible:
                if isinstance(link, Link) and pattern.fits(envelope := link.queue[0]):
                    await self._take(driver, [link])
                    return envelope
        if any(map(pattern.fits, self.in_flight)):
            raise LookupError(f"{pattern} cannot overtake an earlier message between the same two actors")
        raise LookupError(f"no {pattern} is in flight")

    async def finish(self) -> R:
        """Let everything go, run to the end, and return what the work returns."""
        if self._holds:
            self.release()
        for actor in list(self._paused):
            self.resume(actor)
        self._finishing = True
        if self._current is not None:
            self._current.simulation.on_send = None
            self._current.released.set()
        return await self._task

    def _attach(self, driver: Driver) -> None:
        if not self._finishing:
            if self._current is not None and not self._current.simulation.over:
                raise RuntimeError("a script drives one run at a time")
            driver.released.clear()
            driver.simulation.on_send = self._sent.append
            driver.on_start = self._changed.set
            self._current = driver

    async def _driver(self) -> Driver | None:
        """The run under way, once it has begun. None when the work has returned; its error is raised."""
        while not self._task.done():
            driver = self._current
            if driver is not None and driver.started and not driver.simulation.over:
                return driver
            self._changed.clear()
            await self._changed.wait()
        self._task.result()
        return None

    async def _take(self, driver: Driver, allowed: list[Event]) -> Step:
        self._sent.clear()
        await outside_any_task(partial(driver.step, allowed))
        if driver.error is not None:
            await self._driver()  # the error reaches the caller by way of the work
        return driver.simulation.history.steps[-1]

    def _allowed(self) -> list[Event]:
        if self._current is None:
            return []
        simulation = self._current.simulation
        free = [event for event in simulation.possible if not self._is_held(event)]
        if free and (timer := simulation.timers.first()):  # a step cannot go ahead of an earlier timer
            timer_event = simulation.event_for(timer)
            return [event for event in free if event.time <= timer_event.time] or [timer_event]
        return free

    def _alarm(self, end: float) -> list[Event]:
        assert self._current is not None
        simulation = self._current.simulation
        timer = simulation.timers.first()
        return [] if timer is None or timer.deadline > end else [simulation.event_for(timer)]

    def _is_held(self, event: Event) -> bool:
        if isinstance(event, Link):
            holds = [hold for hold in self._holds if any(map(hold.fits, event.queue))]
            self._holds.update(dict.fromkeys(holds, True))
            return any(hold.fits(event.queue[0]) for hold in holds)
        pauses = [actor for actor in self._paused if is_named(event.step.actor, actor)]
        self._paused.update(dict.fromkeys(pauses, True))
        return bool(pauses)

    def _find(self, actor: str) -> tuple[FaultySimulation, ActorSlot]:
        if self._current is None or self._current.simulation.over:
            raise LookupError(f"{actor} is not running, because the run is over")
        simulation = self._current.simulation
        assert isinstance(simulation, FaultySimulation)
        slots = simulation.living(actor)
        slots = [slot for slot in slots if slot.name == actor] or slots
        if len(slots) != 1:
            names = some(slot.name for slot in simulation.living())
            raise LookupError(f"{actor!r} must name one living actor, but fits {len(slots)} of: {names}")
        return simulation, slots[0]

    async def _close(self) -> None:
        if self._task.cancel():
            await asyncio.wait([self._task])
        if not self._task.cancelled():
            self._task.exception()  # it has been raised already, or another error is on its way out
