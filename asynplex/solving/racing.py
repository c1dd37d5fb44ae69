"""The race, also known as concurrent optimisation: the primal and the dual method run at once.

The second run has a supervisor and actors of its own, on another host. The two runs share the presolved
problem and send each other nothing. The first verdict wins.
"""

import asyncio
import math
from collections.abc import Callable
from dataclasses import replace

from asynplex import transport
from asynplex.options import Options
from asynplex.result import Progress, Result
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving import cores
from asynplex.solving.in_loop import LoopRun, default_pool
from asynplex.solving.reporting import ProgressCallback
from asynplex.solving.run import log

SECOND_RUN_DELAY = 0.1  # seconds after which a solve is worth a second run
VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def loop_run(problem: Problem, options: Options) -> LoopRun:
    return Race(problem, options) if cores.may_race(problem, options) else LoopRun(problem, options)


class Race(LoopRun):
    """A solve that races two methods.

    This object is the first run, which starts at once with the method that "auto" chooses. After a delay it
    starts `second_run` with the other method.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.second_run: LoopRun | None = None
        self.method: str | None = None
        self.is_past_phase_one = False

    def first_method(self) -> str | None:
        if self.root is not None:
            self.method = self.root.first_method
        return self.method

    def interrupt(self, status: Status) -> None:
        super().interrupt(status)
        if self.second_run is not None:
            self.second_run.interrupt(status)

    async def run(self, report: ProgressCallback | None = None) -> Result:
        def on_progress(progress: Progress) -> None:
            self.is_past_phase_one = is_past_phase_one(self.first_method(), progress)
            if report is not None:
                report(progress)

        first = asyncio.create_task(super().run(on_progress), name="asynplex first run")
        second = asyncio.create_task(self.run_second(), name="asynplex second run")
        try:
            await asyncio.wait([first, second], return_when=asyncio.FIRST_COMPLETED)
            for task in (first, second) if first.done() else (second, first):
                if task is second and self.second_run is None:
                    continue
                await asyncio.wait([task])
                if has_verdict(task) or not isinstance(error_of(task), transport.TransportError | None):
                    break
        finally:
            first.cancel()
            second.cancel()
            await asyncio.wait([first, second])
        results = [result for task in (first, second) if (result := result_of(task)) is not None]
        for error in map(error_of, (first, second)):
            if error is not None and not (results and isinstance(error, transport.TransportError)):
                raise error
        best = min(results, key=rank)
        return replace(best, stats=replace(best.stats, seconds=self.seconds()))

    async def run_second(self) -> Result | None:
        """Returns None if the second run never started, or lost its workers."""
        await asyncio.sleep(SECOND_RUN_DELAY)
        while not self.first_method():  # noqa: ASYNC110 (the supervisor cannot set an asyncio event)
            await asyncio.sleep(0.1 * SECOND_RUN_DELAY)
        if self.interruption is not None:
            return None
        method = "primal" if self.first_method() == "dual" else "dual"
        with cores.second_run_observer(self.options["observer"]) as observer:
            options: Options = {**self.options, "method": method, "cores": 1, "observer": observer}
            options["transport"] = self.options["transport"] or default_pool()
            options["time_limit"] = None  # the first run passes on the interruption at its deadline
            self.second_run = second_run = LoopRun(self.problem, options)
            second_run.presolved = self.root.driver.presolved if self.root else None
            try:
                return await second_run.run(self.stop_if_behind(second_run, method))
            except transport.TransportError as error:
                log.warning("%s; going on with one method", error)
                return None
            finally:
                if self.options["transport"] is None and self.options["workers"] == 1:
                    self.thread_pool.grow()

    def stop_if_behind(self, second_run: LoopRun, method: str) -> Callable[[Progress], None]:
        """A progress callback that interrupts the second run once it is clearly behind.

        That is when it is still in phase 1 after a pivot for each row, and the first run is past phase 1.
        """

        def on_progress(progress: Progress) -> None:
            is_late = progress.iterations > len(self.problem.row_lower)
            if is_late and self.is_past_phase_one and not is_past_phase_one(method, progress):
                second_run.interrupt(Status.INTERRUPTED)

        return on_progress


def is_past_phase_one(method: str | None, progress: Progress) -> bool:
    return progress.infeasibility < math.inf if method == "dual" else progress.infeasibility == 0.0


def error_of(task: "asyncio.Task[Result | None]") -> BaseException | None:
    return None if task.cancelled() else task.exception()


def result_of(task: "asyncio.Task[Result | None]") -> Result | None:
    return None if task.cancelled() or task.exception() else task.result()


def has_verdict(task: "asyncio.Task[Result | None]") -> bool:
    result = result_of(task)
    return result is not None and result.status in VERDICTS


def rank(result: Result) -> tuple[bool, float]:
    """A verdict ranks first, then the better feasible point. In a tie, `min` takes the first run's."""
    objective = -result.objective if result.problem.maximize else result.objective
    return result.status not in VERDICTS, objective if result.feasible else math.inf
