"""A host that runs in an asyncio event loop, for a short time slice in each pass."""

import asyncio
import math
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from typing import Any

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.actors.runtime.host import Host
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.scheduler import Cell, Wait
from asynplex.actors.runtime.tasks import start_task
from asynplex.transport.time_slices import scheduler_of


class LoopHost(Host):
    """A host in the running event loop. A subclass serves the run queue when `wake` is called."""

    def __init__(self, index: int, span: int, hosts: tuple[int, ...], observer: Observer | None) -> None:
        super().__init__(index, span, hosts, observer)
        self.loop = asyncio.get_running_loop()
        self.context = copy_context()  # in which the host and its `mailbox_only` actors run
        self.outcome: asyncio.Future[Any] = self.loop.create_future()
        self.posted: list[Message] = []
        self.alarm: asyncio.TimerHandle | None = None
        self.is_awake = False
        self.inline_steps = False  # whether `mailbox_only` actors' long steps stay in this thread
        self.on_cleaned_up: Callable[[], object] | None = None  # called once a closed host has no actors

    # What a session offers.

    async def run(self, root: Actor[Any]) -> Any:
        self.root = self.reserve(type(root), type(root).__name__, self.index)
        self.spawn(root, self.root)
        for message in self.posted:
            self.post(message)
        return await self.outcome

    def post(self, message: Message) -> None:
        if self.root is None:
            self.posted.append(message)
        else:
            self.send_as(self.root, self.root, message)

    def demand(self, change: int) -> None:
        """More or fewer callers are waiting on the system. In real time it runs whether or not any do."""

    # Actors as tasks.

    def loop_for(self, cell: Cell) -> asyncio.AbstractEventLoop:
        return self.loop

    def start_task(self, cell: Cell) -> None:
        """The actor takes its place in the run queue now. Its task needs a pass of the loop to get there."""
        first_turn = Wait(cell)
        start_task(self, cell, first_turn)
        first_turn.wake()
        self.needs_loop = True

    def task_cancelled(self, cell: Cell) -> None:
        self.needs_loop = True
        if cell.has_begun:
            self.limit_cleanup(cell)

    def send_from_thread(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        with suppress(RuntimeError):  # the loop has closed, so the receiver has ended
            self.loop.call_soon_threadsafe(self.send_for_thread, sender, to, message, context=self.context)

    def send_for_thread(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        try:
            self.send_as(sender, to, message)
        except Exception as error:
            error.add_note(f"as actor {sender.name} sent from another thread")
            self.fail(error)

    async def offload(self, cell: Cell, function: Callable[[], Any]) -> Any:
        if self.inline_steps and cell.loop is None and not getattr(cell.actor, "runs_alongside", False):
            return function()
        future = self.loop.run_in_executor(None, copy_context().run, function)
        wait = Wait(cell, "an offloaded step")
        future.add_done_callback(wait.wake)
        try:
            await wait
            return future.result()
        finally:
            future.cancel()

    # Timers.

    def set_alarm(self) -> None:
        if self.alarm is not None:
            self.alarm.cancel()
        self.alarm, self.alarm_time = None, math.inf
        if (first := self.timers.first()) is not None:
            self.alarm_time = first.deadline
            self.alarm = self.loop.call_later(
                first.deadline - self.now(), self.on_alarm, context=self.context
            )

    def on_alarm(self) -> None:
        """A loop with a coarse clock may call this early, and then the alarm is set again."""
        try:
            self.timers.fire_until(self.now())
        except Exception as error:
            self.fail(error)
        self.set_alarm()

    # The end of the run.

    def fail(self, error: BaseException) -> None:
        if not self.outcome.done():
            self.outcome.set_exception(error)
        self.needs_loop = True

    def finished(self, cell: Cell, result: object) -> None:
        if cell.address is self.root:
            self.finish(result)

    def finish(self, result: object = None) -> None:
        if not self.outcome.done():
            self.outcome.set_result(result)
            self.close()

    def close(self) -> None:
        self.outcome.cancel()
        super().close()
        self.set_alarm()

    def end(self, cell: Cell) -> None:
        super().end(cell)
        if self.is_closed and not self.cells:
            self.set_alarm()
            if self.on_cleaned_up is not None:
                self.on_cleaned_up()

    async def shut_down(self) -> None:
        """Stop every actor and wait for its cleanup. Cancelling this cancels the cleanups too."""
        self.close()
        if self.cells:
            cleaned_up = asyncio.Event()
            self.on_cleaned_up = cleaned_up.set
            try:
                await cleaned_up.wait()
            except asyncio.CancelledError:
                for cell in self.cells.values():
                    cell.task.cancel()
                raise


class LocalHost(LoopHost):
    """The one host of a `LocalTransport`. It shares its loop's time slice with the other local hosts."""

    def __init__(self, observer: Observer | None) -> None:
        super().__init__(0, 1, (0,), observer)
        self.slices = scheduler_of(self.loop)

    def wake(self) -> None:
        self.is_awake = True
        self.slices.add(self)

    def use_slice(self, seconds: float) -> bool:
        has_more = False
        try:
            has_more = not self.outcome.done() and self.context.run(self.run_for, seconds)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # the loop would only log it, and the run would never end
            self.fail(error)
        self.is_awake = has_more
        return has_more

    async def offload(self, cell: Cell, function: Callable[[], Any]) -> Any:
        """The other actors that are ready wait for the step, so that thread timing changes nothing.

        They go on if the actor has a true attribute `runs_alongside`.
        """
        if getattr(cell.actor, "runs_alongside", False):
            return await super().offload(cell, function)
        held = []
        for queue in self.urgent, self.runnable:
            held += [other for other in queue if other is not cell]
            queue[:] = [other for other in queue if other is cell]
        limit, turn = self.slices.offload_limit, Wait(cell, "a core for an offloaded step")
        try:
            # A task's steps are not limited, since they may wait for I/O and need no core.
            if cell.loop is None and not limit.acquire(turn.wake):
                await turn
            return await super().offload(cell, function)
        finally:
            limit.release(turn.wake)
            for other in held:
                self.release(other)
