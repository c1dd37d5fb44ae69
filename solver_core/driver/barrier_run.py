"""One run of the barrier method and crossover, as a sequence of steps for the barrier actor to take."""

import math
from collections.abc import Generator
from contextlib import closing
from threading import Lock

from asynplex.solver_core.barrier.method import Barrier
from asynplex.solver_core.barrier.planning import OverLimit, Plan, plan
from asynplex.solver_core.barrier.progress import BarrierState
from asynplex.solver_core.crossover.crossover import Crossover
from asynplex.solver_core.driver.barrier_request import (
    BarrierEnding,
    BarrierIteration,
    BarrierLimits,
    BarrierPlan,
    BarrierProgress,
    BarrierReason,
    CrossoverProgress,
)
from asynplex.solver_core.driver.resources import available_cores, available_memory
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.sparse.trimming import give_back_memory
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from asynplex.solver_core.verification.dual_bound import dual_bound

MEMORY_SHARE = 0.8  # of the memory that is available, which the barrier method may take
DUAL_FEASIBLE = 1e-8  # the relative dual infeasibility below which the duals may give a bound
BOUND_INTERVAL = 5  # iterations between two bounds, each of which costs about a third of a cheap iteration
CROSSOVER_SLICE = 1e6, 100.0  # the work of one step of crossover: this much, and this for each entry


class BarrierRun:
    """Call `advance` until it returns an ending. `close` may come from another thread, during a step.

    After each step, `step` names it, `work` is what it cost, and `next_work` is a guess for the next.
    """

    def __init__(self, program: LinearProgram, limits: BarrierLimits, stop: StopFlag) -> None:
        self.program, self.limits, self.threads, self.stop = program, limits, 1, stop
        self.size = len(program.value) + len(program.lower)
        self.step, self.work, self.next_work = "ORDERING", 0.0, math.inf
        self.steps, self.lock = self.run(), Lock()

    def advance(self) -> BarrierProgress | BarrierEnding:
        try:
            with self.lock:
                return next(self.steps, None) or BarrierEnding(BarrierReason.STOPPED)
        except Stopped:
            return BarrierEnding(BarrierReason.STOPPED)
        except MemoryError:
            return BarrierEnding(BarrierReason.TOO_LARGE)
        finally:
            if self.stop.is_set():
                self.close()

    def close(self) -> None:
        """Free the memory and end the threads: now, or as soon as the step that is running has stopped."""
        self.stop.set()
        if self.lock.acquire(blocking=False):
            self.steps.close()
            self.lock.release()

    def run(self) -> Generator[BarrierProgress | BarrierEnding, None, None]:
        chosen = plan(
            self.program, self.stop, self.limits.planning_horizon, MEMORY_SHARE * available_memory()
        )
        self.work = chosen.planning_work
        if isinstance(chosen, OverLimit):
            yield BarrierEnding(
                BarrierReason.TOO_LARGE if chosen.limit == "memory" else BarrierReason.TOO_COSTLY
            )
        else:
            yield BarrierPlan(chosen.system, chosen.analysis.nonzeros, chosen.memory, chosen.total_work)
            point = yield from self.iterate(chosen)
            del chosen
            give_back_memory(self.size)
            yield (
                BarrierEnding(point)
                if isinstance(point, BarrierReason)
                else (yield from self.cross_over(point))
            )

    def iterate(self, chosen: Plan) -> Generator[BarrierIteration, None, InteriorPoint | BarrierReason]:
        self.step, spent = "BARRIER", 0.0
        with closing(Barrier(chosen, self.stop)) as barrier:
            while True:
                if barrier.threads != (threads := min(self.threads, available_cores())):
                    barrier.threads = threads
                now = barrier.step()
                self.work, self.next_work, spent = now.work - spent, chosen.iteration_work, now.work
                bound, is_last = -math.inf, now.iteration >= self.limits.iterations
                if now.dual_infeasibility <= DUAL_FEASIBLE and (
                    is_last or now.iteration % BOUND_INTERVAL == 0
                ):
                    point = barrier.point()
                    bound = dual_bound(
                        self.program, point.reduced_cost[self.program.columns :], point.value, 0
                    )
                objectives = now.primal_objective, now.dual_objective
                infeasibilities = now.primal_infeasibility, now.dual_infeasibility
                yield BarrierIteration(now.iteration, *objectives, *infeasibilities, now.work, bound)
                if now.state is not BarrierState.RUNNING:
                    break
                if is_last:
                    return BarrierReason.ITERATION_LIMIT
            self.work = 0.0
            if barrier.is_near_optimal:
                return barrier.point()
            return BarrierReason.DIVERGED if now.state is BarrierState.DIVERGING else BarrierReason.STALLED

    def cross_over(self, point: InteriorPoint) -> Generator[CrossoverProgress, None, BarrierEnding]:
        crossover = Crossover(self.program, point, self.stop)
        self.step, self.next_work = "CROSSOVER", CROSSOVER_SLICE[0] + CROSSOVER_SLICE[1] * self.size
        while not crossover.is_finished:
            yield CrossoverProgress(crossover.pushes, crossover.pushes_left)
            spent = crossover.work
            crossover.advance(self.next_work)
            self.work = crossover.work - spent
        if crossover.known is None:
            return BarrierEnding(BarrierReason.STOPPED)
        return BarrierEnding(
            BarrierReason.CROSSED_OVER, crossover.status(), crossover.known, crossover.pushes
        )
