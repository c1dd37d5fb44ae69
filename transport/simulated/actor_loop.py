"""The event loop of one simulated actor.

The actor is a real asyncio task, in a loop of its own. One pass of that loop is one turn of the actor, which
the simulator schedules like any other step, and the loop's timers are the simulator's. So `asyncio.sleep`,
`timeout`, `TaskGroup`, locks and queues all work, in virtual time and in an order that the seed fixes.
"""

from __future__ import annotations

import asyncio
import logging
import threading
from collections import deque
from collections.abc import Callable, Coroutine
from contextvars import Context, copy_context
from math import inf
from typing import TYPE_CHECKING, Any, NoReturn, cast

from asynplex.actors.runtime.timers import WAKING, Timer, as_delay

if TYPE_CHECKING:
    from asynplex.actors.runtime.host import OpenHost
    from asynplex.actors.runtime.scheduler import Cell

    EventLoop = object  # the type checker would want every method, with asyncio's own handle types
else:
    EventLoop = asyncio.AbstractEventLoop

NO_REAL_WORLD = (
    "A simulated actor cannot use sockets, pipes, signals, threads or the futures of another event loop, "
    "since a seed cannot fix what they do. Give the actor a fake, or run it on another transport"
)
DISPOSAL_PASSES = 100  # for cancelled tasks to end, after which one that ignores cancellation is left


class Callback:
    """A call that the loop is to make. It stands for asyncio's `Handle` and `TimerHandle`."""

    def __init__(self, function: Callable[..., object], arguments: Any, context: Context | None) -> None:
        self.function = function
        self.arguments = arguments
        self.context = copy_context() if context is None else context
        self.timer: Timer | None = None
        self.is_cancelled = False

    def cancel(self) -> None:
        self.is_cancelled = True
        if self.timer is not None:
            self.timer.cancel()

    def cancelled(self) -> bool:
        return self.is_cancelled

    def when(self) -> float:
        return 0.0 if self.timer is None else self.timer.deadline


class ActorLoop(EventLoop):
    """An event loop that has only callbacks, timers, futures and tasks."""

    slice_seconds = inf  # for the actors of a solve that this actor awaits

    def __init__(self, simulation: OpenHost, cell: Cell) -> None:
        self.simulation = simulation
        self.cell = cell
        self.ready: deque[Callback] = deque()
        self.tasks: dict[asyncio.Task[Any], None] = {}  # in order of creation, and some may be done
        self.purge_size = 16
        self.thread = threading.get_ident()
        self.is_disposed = False

    def run_once(self) -> None:
        """Make the calls that are ready now. No task may be running."""
        outer = asyncio._get_running_loop()
        asyncio._set_running_loop(cast(Any, self))  # the hook that asyncio exports for those who write loops
        try:
            for _ in range(len(self.ready)):
                self.call(self.ready.popleft())
        finally:
            asyncio._set_running_loop(outer)

    def call(self, callback: Callback) -> None:
        if not callback.is_cancelled:
            try:
                callback.context.run(callback.function, *callback.arguments)
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as error:
                self.call_exception_handler({"message": "a callback failed", "exception": error})

    def dispose(self) -> None:
        """Cancel every task until it has ended, with no time passing."""
        self.is_disposed = True
        for _ in range(DISPOSAL_PASSES):
            if all(task.done() for task in self.tasks):
                break
            for task in list(self.tasks):
                task.cancel()
            self.run_once()
        self.ready.clear()
        self.tasks.clear()

    # asyncio's interface.

    def call_soon(self, callback: Any, *args: Any, context: Context | None = None) -> Any:
        return self.make_ready(Callback(callback, args, context))

    def make_ready(self, callback: Callback) -> Callback:
        self.ready.append(callback)
        if not self.cell.is_queued and not self.is_disposed:
            self.simulation.ready(self.cell)
        return callback

    def call_soon_threadsafe(self, callback: Any, *args: Any, context: Context | None = None) -> Any:
        if threading.get_ident() != self.thread:
            self.refuse("call_soon_threadsafe")
        return self.call_soon(callback, *args, context=context)

    def call_later(self, delay: float, callback: Any, *args: Any, context: Context | None = None) -> Any:
        later = Callback(callback, args, context)
        if not self.is_disposed:
            later.timer = self.simulation.set_timer(
                self.cell.address, as_delay(delay), WAKING, lambda: self.make_ready(later)
            )
        return later

    def call_at(self, when: float, callback: Any, *args: Any, context: Context | None = None) -> Any:
        return self.call_later(when - self.time(), callback, *args, context=context)

    def time(self) -> float:
        return self.simulation.now()

    def create_future(self) -> asyncio.Future[Any]:
        return asyncio.Future(loop=cast(Any, self))

    def create_task(self, coro: Coroutine[Any, Any, Any], **options: Any) -> asyncio.Task[Any]:
        # A done callback would take a turn, and so change the schedule of an actor that needs none.
        if len(self.tasks) >= self.purge_size:
            self.tasks = {task: None for task in self.tasks if not task.done()}
            self.purge_size = 2 * len(self.tasks) + 16
        options.pop("eager_start", None)
        task = asyncio.Task(coro, loop=cast(Any, self), **options)
        self.tasks[task] = None
        return task

    def run_in_executor(self, executor: Any, func: Any, *args: Any) -> asyncio.Future[Any]:
        """The function runs in this thread and takes no time, as with `offload`."""
        future = self.create_future()

        def run() -> None:
            if not future.cancelled():
                try:
                    future.set_result(func(*args))
                except Exception as error:
                    future.set_exception(error)

        self.call_soon(run)
        return future

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        if not self.is_disposed:
            message = f"in actor {self.cell.address.name}: {context['message']}"
            logging.getLogger("asyncio").error("%s", message, exc_info=context.get("exception"))

    def get_task_factory(self) -> None:
        return None

    def get_debug(self) -> bool:
        return False

    def is_running(self) -> bool:
        return True

    def is_closed(self) -> bool:
        return self.is_disposed

    def refuse(self, method: str) -> NoReturn:
        raise TypeError(f"{self.cell.address.name} called the event loop's {method}(). {NO_REAL_WORLD}")


def refusal(method: str) -> Callable[..., NoReturn]:
    return lambda loop, *arguments, **options: loop.refuse(method)


for name, member in vars(asyncio.AbstractEventLoop).items():
    if callable(member) and not name.startswith("_") and name not in vars(ActorLoop):
        setattr(ActorLoop, name, refusal(name))
