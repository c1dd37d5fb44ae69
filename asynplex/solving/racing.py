"""The race: a second team of actors, with the other method, on a host of its own. The first verdict wins.

The teams share the presolved problem, and send each other nothing.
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
from asynplex.solving.in_loop import LoopRun, common_pool
from asynplex.solving.run import Report, log

HEAD_START = 0.1  # seconds after which a solve is worth a second team
VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def loop_run(problem: Problem, options: Options) -> LoopRun:
    return Race(problem, options) if cores.may_race(problem, options) else LoopRun(problem, options)


class Race(LoopRun):
    """Is itself the first team, which starts at once with the method that "auto" chooses."""

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.rival: LoopRun | None = None
        self.method: str | None = None
        self.is_past_phase_one = False

    def first_method(self) -> str | None:
        if self.root is not None:
            self.method = self.root.first_method
        return self.method

    def interrupt(self, status: Status) -> None:
        super().interrupt(status)
        if self.rival is not None:
            self.rival.interrupt(status)

    async def run(self, report: Report | None = None) -> Result:
        def note(progress: Progress) -> None:
            self.is_past_phase_one = is_past_phase_one(self.first_method(), progress)
            if report is not None:
                report(progress)

        own = asyncio.create_task(super().run(note), name="asynplex first team")
        other = asyncio.create_task(self.run_rival(), name="asynplex second team")
        try:
            await asyncio.wait([own, other], return_when=asyncio.FIRST_COMPLETED)
            for team in (own, other) if own.done() else (other, own):
                if team is other and self.rival is None:
                    continue
                await asyncio.wait([team])
                if has_verdict(team) or not isinstance(error_of(team), transport.TransportError | None):
                    break
        finally:
            own.cancel()
            other.cancel()
            await asyncio.wait([own, other])
        results = [result for team in (own, other) if (result := result_of(team)) is not None]
        for error in map(error_of, (own, other)):
            if error is not None and not (results and isinstance(error, transport.TransportError)):
                raise error
        best = min(results, key=rank)
        return replace(best, stats=replace(best.stats, seconds=self.seconds()))

    async def run_rival(self) -> Result | None:
        """None if it could not run, or fell behind."""
        await asyncio.sleep(HEAD_START)
        while not self.first_method():  # noqa: ASYNC110 (the supervisor knows nothing of the loop)
            await asyncio.sleep(0.1 * HEAD_START)
        if self.interruption is not None:
            return None
        method = "primal" if self.first_method() == "dual" else "dual"
        with cores.rival_observer(self.options["observer"]) as observer:
            options: Options = {**self.options, "method": method, "cores": 1, "observer": observer}
            options["transport"] = self.options["transport"] or common_pool()
            options["time_limit"] = None  # this team's deadline interrupts it
            self.rival = rival = LoopRun(self.problem, options)
            rival.presolved = self.root.driver.presolved if self.root else None
            try:
                return await rival.run(self.judge_rival(rival, method))
            except transport.TransportError as error:
                log.warning("%s; going on with one team", error)
                return None
            finally:
                if self.options["transport"] is None and self.options["workers"] == 1:
                    self.thread_pool.grow()

    def judge_rival(self, rival: LoopRun, method: str) -> Callable[[Progress], None]:
        """It is clearly behind if a pivot for each row has not ended its phase 1, and this team's is over."""

        def judge(progress: Progress) -> None:
            is_late = progress.iterations > len(self.problem.row_lower)
            if is_late and self.is_past_phase_one and not is_past_phase_one(method, progress):
                rival.interrupt(Status.INTERRUPTED)

        return judge


def is_past_phase_one(method: str | None, progress: Progress) -> bool:
    return progress.infeasibility < math.inf if method == "dual" else progress.infeasibility == 0.0


def error_of(team: "asyncio.Task[Result | None]") -> BaseException | None:
    return None if team.cancelled() else team.exception()


def result_of(team: "asyncio.Task[Result | None]") -> Result | None:
    return None if team.cancelled() or team.exception() else team.result()


def has_verdict(team: "asyncio.Task[Result | None]") -> bool:
    result = result_of(team)
    return result is not None and result.status in VERDICTS


def rank(result: Result) -> tuple[bool, float]:
    """A verdict first, then the better feasible point. Of equals, `min` takes the first team's."""
    objective = -result.objective if result.problem.maximize else result.objective
    return result.status not in VERDICTS, objective if result.feasible else math.inf
