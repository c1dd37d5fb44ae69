"""The front door: read a problem and hand it to the actors, from asynchronous code or any other."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any, TypeVar

from asynplex.actors.runtime.observer import Observer
from asynplex.job import Job
from asynplex.options import Choices
from asynplex.result import Result
from asynplex.solver_core import formats
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.formats.source import File
from asynplex.solver_core.problem import Problem, size_of
from asynplex.transport import Transport

T = TypeVar("T")

SHORT_STEPS = 50_000  # below this size, a time limit can wait for presolve or any other one step to end


async def solve(
    problem: Problem,
    workers: int = 1,
    transport: Transport | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Basis | None = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    *,
    observer: Observer | None = None,
) -> Result:
    """Solve a linear program with `workers` iteration actors.

    With no `transport`, one worker runs in this loop and more run in subprocesses. `pricing` is "steepest" or
    "dantzig". A `basis` may come from a problem with fewer rows or columns, and turns presolve off.
    `time_limit` is in seconds, and covers start-up, presolve and solving.

    A limit gives a result with the last point and basis. Cancelling ends every actor, and gives nothing.
    """
    choices = Choices(workers, transport, pricing, presolve, basis, time_limit, iteration_limit, observer)
    return await Job(problem, choices).run()


def solve_sync(
    problem: Problem,
    workers: int = 1,
    transport: Transport | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Basis | None = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    *,
    observer: Observer | None = None,
) -> Result:
    """`solve` for code that is not asynchronous: a script, any thread or a notebook. Ctrl-C cancels it."""
    choices = Choices(workers, transport, pricing, presolve, basis, time_limit, iteration_limit, observer)
    job = Job(problem, choices)
    if transport is None and workers == 1 and (time_limit is None or size_of(problem) < SHORT_STEPS):
        return job.run_blocking()
    return run_in_own_loop(job.run())


async def read_async(source: File, relax: bool = False, **options: Any) -> Problem:
    """`read` in a thread. If this is cancelled, the thread reads on to the end and its problem is dropped."""
    return await asyncio.to_thread(formats.read, source, relax, **options)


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
