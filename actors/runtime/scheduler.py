"""The run queue, and how an actor waits for its turn in it.

An actor is an asyncio task, unless it is `mailbox_only`. A task that waits for its host awaits a `Wait`,
which follows asyncio's protocol for futures. The host then calls the task's wake-up callback from its own
queue, and not through the event loop. So both kinds of actor share one order, and a hop needs no pass of the
loop. Whatever else a task awaits is the business of the loop alone.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.actors.runtime.scheduler import pop_at
from cython.cimports.cpython.time import monotonic

from asynplex.actors.runtime.timers import Timer, Timers

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from asynplex.actors.runtime.address import Address

# Where an actor that pauses joins the run queue.
NEXT = 1  # ahead of all, so that a pause for the clock does not change the order of the actors
FRONT = 2  # behind the urgent actors only
BACK = 3

# How many messages an actor may take without waiting, before the others on its host have a turn.
TASK_THROUGHPUT = 16
MAILBOX_ONLY_THROUGHPUT = 4096  # so that the solver's roles read their batches whole
UNTIMED = cython.declare(cython.int, 4)  # short steps of urgent actors between looks at the clock


class Scheduler:
    """The actors that can run, and the timers. `Host` adds mailboxes and the actors' lives to it."""

    def __init__(self) -> None:
        self.urgent: list[Cell] = []
        self.runnable: list[Cell] = []
        self.timers = Timers()
        self.deadline = inf  # of the latest time slice, on the monotonic clock
        self.alarm_time = inf  # when the transport will next look at the timers
        self.is_awake = True  # whether the queue will be served with no call of `wake`
        self.needs_loop = False  # whether the event loop must have a pass before another actor runs

    def ready(self, cell: Cell) -> None:
        """Queue an actor that can go on."""
        if cell.urgent:
            self.urgent.append(cell)
        else:
            self.runnable.append(cell)
        if not self.is_awake:
            self.wake()

    def requeue(self, cell: Cell, place: int) -> None:
        """Queue an actor that pauses although it could go on."""
        if place == NEXT:
            self.urgent.insert(0, cell)
            self.deadline = 0
        elif place == FRONT:
            self.runnable.insert(0, cell)
        else:
            self.runnable.append(cell)
        if not self.is_awake:
            self.wake()

    def run_for(self, seconds: float) -> bool:
        """Resume queued actors, urgent ones first, until time is up. Returns whether any are left."""
        self.deadline, self.needs_loop, untimed = monotonic() + seconds, False, 0
        while (self.urgent or self.runnable) and not self.needs_loop:
            untimed = untimed + 1 if self.urgent else UNTIMED
            self.resume_next()
            if untimed >= UNTIMED or self.deadline == 0:
                untimed = 0
                if monotonic() >= self.deadline:
                    break
        return bool(self.urgent or self.runnable)

    def resume_next(self) -> None:
        """Give a turn to the first actor in the queues, which must not both be empty."""
        self.resume(pop_at(self.urgent if self.urgent else self.runnable, 0))

    def set_timer(
        self, owner: Address[Any], delay: float, purpose: str, action: Callable[[], object]
    ) -> Timer:
        timer = Timer(self.timers, owner, self.now() + delay, purpose, action)
        self.timers.add(timer)
        if timer.deadline < self.alarm_time:
            self.set_alarm()
        return timer

    def resume(self, cell: Cell) -> None:
        """Give one actor a turn, which lasts until it next waits."""
        raise NotImplementedError

    # What a transport may override.

    def now(self) -> float:
        seconds: float = monotonic()
        return seconds

    def wake(self) -> None:
        """Arrange for the queue to be served."""

    def set_alarm(self) -> None:
        """A timer is due before `alarm_time`. This matters to a transport that sleeps."""

    def turn_used_up(self, cell: Cell) -> None:
        """An actor has taken all the messages that one turn allows."""


class Cell:
    """The runtime's state for one actor, from its start to its end. A restarted actor has a new cell."""

    def __init__(self, scheduler: Scheduler, actor: Any, address: Address[Any]) -> None:
        self.scheduler = scheduler
        self.actor = actor
        self.address = address
        self.urgent = actor.urgent
        self.inbox: Any = None
        self.coroutine: Any = None
        self.loop: Any = None  # None if the host resumes the coroutine itself
        self.task: Any = None
        self.awaited: object = None  # a description of its latest `Wait`, while that lasts
        self.stop_timer: Timer | None = None
        self.dependents: tuple[Address[Any], ...] = ()  # actors that are stopped when this one ends
        self.has_begun = self.has_ended = self.is_stopping = self.is_queued = False
        self.is_run_by_loop = False  # whether its waits end through its loop, and not the run queue
        self.throughput = self.allowance = MAILBOX_ONLY_THROUGHPUT
        self.woken: list[Wait] = []

    def pause_due(self) -> int:
        """Count an operation that did not wait, and return the place for a pause, or 0 if none is due."""
        self.allowance -= 1
        if self.allowance < 0:
            self.allowance = self.throughput
            self.scheduler.turn_used_up(self)
            return BACK
        if self.loop is None and self.allowance % 4:  # reading the clock each time would add 1% to a solve
            return 0
        return NEXT if monotonic() >= self.scheduler.deadline else 0

    def run_woken(self) -> None:
        """Take one turn of a task actor: resume each of its tasks whose wait has ended."""
        self.is_queued = False
        waits, self.woken = self.woken, []
        for wait in waits:
            if not wait.is_with_loop:
                wait.run()

    def hand_to_loop(self) -> None:
        """From now on the actor's tasks go on even if the host does not run."""
        self.is_run_by_loop = True
        for wait in self.woken:
            wait.schedule_in_loop()
        self.woken.clear()


class Wait:
    """One wait of an actor, which ends at its first turn after `wake`. With a `place`, it is only a pause."""

    def __init__(self, cell: Cell, description: object = None, place: int = 0) -> None:
        self.cell = cell
        self.description = description
        self.place = place
        self.is_woken = self.is_over = self.is_cancelled = self.is_with_loop = False
        self.callback: Any = None
        self.context: Any = None
        self.cancel_message: object = None
        self._asyncio_future_blocking = False  # the attribute by which asyncio recognises a future

    def __await__(self) -> Generator[Any, None, None]:
        if self.is_over:
            return
        if self.place:
            self.wake()
        self.cell.awaited = self.description
        try:
            if self.cell.loop is None:
                yield self.cell
            else:
                self._asyncio_future_blocking = True
                yield self
        finally:
            self.is_woken = True
            self.cell.awaited = None

    def wake(self, source: object = None) -> None:
        """Only the first call counts. The argument lets this serve as a callback."""
        if self.is_woken:
            return
        self.is_woken = True
        cell = self.cell
        if cell.is_run_by_loop:
            self.schedule_in_loop()
            return
        if cell.loop is not None:
            cell.woken.append(self)
            if cell.is_queued:
                return
            cell.is_queued = True
        if not self.place:
            cell.scheduler.ready(cell)
        else:
            cell.scheduler.requeue(cell, self.place)

    def schedule_in_loop(self) -> None:
        if not self.is_with_loop:
            self.is_with_loop = True
            self.cell.loop.call_soon(self.run)

    def run(self) -> None:
        """Resume the task. No other task may be running."""
        self.is_over = True
        callback, self.callback = self.callback, None
        if callback is not None:
            self.context.run(callback, self)

    # What an asyncio task needs of a future that it awaits.

    def get_loop(self) -> Any:
        return self.cell.loop

    def add_done_callback(self, callback: Callable[[Any], object], *, context: Any) -> None:
        self.callback, self.context = callback, context

    def cancel(self, msg: object = None) -> bool:
        """The task resumes through the loop, so that it can end even while the host runs no actors."""
        if self.is_over or self.is_cancelled:
            return False
        self.is_woken = self.is_cancelled = True
        self.cancel_message = msg
        self.schedule_in_loop()
        return True

    def done(self) -> bool:
        return self.is_over or self.is_cancelled

    def result(self) -> None:
        if self.is_cancelled:
            from asyncio import CancelledError  # a solve with no event loop must not import asyncio

            raise CancelledError() if self.cancel_message is None else CancelledError(self.cancel_message)
