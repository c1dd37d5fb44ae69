"""A solve that can be watched and stopped while it runs."""

import asyncio
from collections.abc import AsyncIterator
from typing import Self, Unpack

from asynplex.options import RULES, Options, options_among
from asynplex.result import Progress, Result
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving.in_loop import LoopRun


def start(problem: Problem, **options: Unpack[Options]) -> "Solve":
    """Make a solve that can be watched or stopped: `async with start(problem) as solve`.

    The options are those of `solve`, but `method` is "primal" by default, since only that method has a
    feasible point to stop at. Pass `method="auto"` for the choice that `solve` makes.
    """
    if unknown := options.keys() - RULES.keys():
        raise TypeError(f"start() got an unexpected keyword argument {min(unknown)!r}")
    return Solve(LoopRun(problem, options_among({"method": "primal", **options})))


class Solve:
    """A handle on a solve, which runs while its `async with` block lasts.

    Leaving the block before the solve has ended cancels it. An error in the solve is raised by `result`, or
    else on leaving the block. Use it from one loop only.
    """

    def __init__(self, run: LoopRun) -> None:
        self._run = run
        self._task: asyncio.Task[Result] | None = None
        self._latest: Progress | None = None
        self._changed = asyncio.Event()
        self._collected = False

    async def __aenter__(self) -> Self:
        if self._task is not None:
            raise RuntimeError("a solve runs once; call asynplex.start again")
        self._task = asyncio.create_task(self._run.run(self._publish), name="asynplex solve")
        self._task.add_done_callback(lambda _: self._changed.set())
        return self

    async def __aexit__(self, kind: object, *_: object) -> None:
        task = self._started()
        if task.cancel():
            await asyncio.wait([task])
        error = None if task.cancelled() else task.exception()
        if error is not None and kind is None and not self._collected:
            raise error

    async def __aiter__(self) -> AsyncIterator[Progress]:
        """The latest report each time, until the solve ends. A slow reader skips some and delays nothing."""
        task, seen = self._started(), None
        while True:
            if self._latest is not None and self._latest is not seen:
                yield (seen := self._latest)
            elif task.done():
                return
            else:
                self._changed.clear()
                await self._changed.wait()

    def stop(self) -> None:
        """End soon as `interrupted`, with the current point and a basis, unless a verdict comes first."""
        self._run.interrupt(Status.INTERRUPTED)

    async def result(self) -> Result:
        """Wait for the end. Cancelling this wait leaves the solve running."""
        task = self._started()
        await asyncio.wait([task])
        if task.cancelled():
            raise RuntimeError("the solve was cancelled; await its result inside the `async with` block")
        self._collected = True
        return task.result()

    def _publish(self, progress: Progress) -> None:
        self._latest = progress
        self._changed.set()

    def _started(self) -> asyncio.Task[Result]:
        if self._task is None:
            raise RuntimeError("the solve has not begun; use `async with asynplex.start(...) as solve`")
        return self._task
