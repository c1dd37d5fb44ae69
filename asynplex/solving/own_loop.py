"""A temporary event loop for one coroutine, which leaves the caller's own asyncio state alone."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any, TypeVar

T = TypeVar("T")


def run_in_own_loop(coroutine: Coroutine[Any, Any, T]) -> T:
    """Unlike `asyncio.run`, this sets no signal handler or current loop, and works inside a running loop."""
    with closing(asyncio.new_event_loop()) as loop:
        task = loop.create_task(coroutine)
        if not loop_is_running():
            return finish(loop, task)
        with ThreadPoolExecutor(1, "asynplex") as thread:
            try:
                return thread.submit(finish, loop, task).result()
            finally:
                loop.call_soon_threadsafe(task.cancel)


def loop_is_running() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def finish(loop: asyncio.AbstractEventLoop, task: "asyncio.Task[T]") -> T:
    try:
        return loop.run_until_complete(task)
    finally:
        if unfinished := asyncio.all_tasks(loop):
            for other in unfinished:
                other.cancel()
            loop.run_until_complete(asyncio.gather(*unfinished, return_exceptions=True))
