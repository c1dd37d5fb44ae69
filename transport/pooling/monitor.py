"""The thread that checks the health of a pool's workers.

It cannot use a run's event loop, because that loop may be busy, and may end with the run.
"""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextvars import Context
from typing import Any, TypeVar

from asynplex.transport.remote.multiplexer import call_in

T = TypeVar("T")

TICK_SECONDS = 0.1
MONITOR_DELAY_SECONDS = 0.05  # a run that ends sooner does not pay for starting the health monitor


class HealthMonitor:
    """A thread that calls `tick` at intervals, in an event loop of its own. It cannot be restarted."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self.tick: Callable[[], None] | None = tick
        self.running: tuple[asyncio.AbstractEventLoop, threading.Thread] | None = None
        self.lock = threading.Lock()

    def start(self) -> None:
        with self.lock:
            if self.running is None and self.tick is not None:
                loop = asyncio.SelectorEventLoop()
                loop.call_soon(repeat, self.tick)
                thread = threading.Thread(target=run, args=(loop,), name="asynplex monitor", daemon=True)
                self.running = loop, thread
                thread.start()

    def submit(self, work: Coroutine[Any, Any, T]) -> Future[T]:
        """Start a coroutine in the monitor's event loop, without the caller's context variables."""
        assert self.running is not None
        return Context().run(asyncio.run_coroutine_threadsafe, work, self.running[0])

    def stop(self) -> None:
        with self.lock:
            running, self.running, self.tick = self.running, None, None
        if running is not None:
            loop, thread = running
            loop.call_soon_threadsafe(loop.stop)
            if thread is not threading.current_thread():  # the garbage collector may close a pool here
                thread.join()


async def wait_shielded(future: Future[T]) -> T:
    """Wait for a future that others may be waiting for too. Cancelling the wait leaves it running."""
    if not future.done():
        loop, done = asyncio.get_running_loop(), asyncio.Event()
        future.add_done_callback(lambda _: call_in(loop, done.set))
        await done.wait()
    return future.result()


def repeat(tick: Callable[[], None]) -> None:
    asyncio.get_running_loop().call_later(TICK_SECONDS, repeat, tick)
    tick()


def run(loop: asyncio.AbstractEventLoop) -> None:
    try:
        loop.run_forever()
        loop.run_until_complete(cancel_remaining_tasks())
    finally:
        loop.close()


async def cancel_remaining_tasks() -> None:
    """Running this takes at least one turn of the loop, which aborted connections need in order to close."""
    while tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
