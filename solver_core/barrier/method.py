"""The barrier method as its caller sees it: an object that does one iteration at a time."""

import numpy as np

from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
from asynplex.solver_core.barrier.newton_system import NewtonSystem
from asynplex.solver_core.barrier.planning import Plan
from asynplex.solver_core.barrier.point import Point
from asynplex.solver_core.barrier.predictor_corrector import PredictorCorrector
from asynplex.solver_core.barrier.progress import NEAR_OPTIMAL, BarrierState, Progress, TerminationTest
from asynplex.solver_core.barrier.starting_point import set_starting_point
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.threads.stop_flag import StopFlag

RESTART_ENLARGEMENT = 1000.0  # of the second starting point, if the first proves too small


class Barrier:
    """One run of the barrier method. Call `step` until the state is not `RUNNING`, then `point` and `close`.

    One thread at a time may use it. Its results do not depend on `threads`.
    """

    def __init__(self, plan: Plan, stop: StopFlag | None = None, threads: int = 1) -> None:
        stop = stop or StopFlag()
        self.form, self.cost, self.pool = plan.form, plan.cost, ForkJoinPool()
        self.current = Point(self.form)
        self.system = NewtonSystem(plan, self.current, self.pool, stop)
        self.iterations = PredictorCorrector(self.system, self.cost.correctors)
        self.termination, self.starts = TerminationTest(), 0
        self.progress: Progress | None = None
        self.is_near_optimal = False  # whether the best point so far is worth a crossover
        self.threads = threads

    @property
    def threads(self) -> int:
        threads: int = self.pool.threads
        return threads

    @threads.setter
    def threads(self, threads: int) -> None:
        self.pool.resize(threads)
        self.system.prepare_for_threads()

    def step(self) -> Progress:
        """Do an iteration, or at first find the starting point. Raises `Stopped` if the flag is set."""
        if self.progress and self.progress.state is not BarrierState.RUNNING:
            return self.progress
        # An overflow needs no warning, since it ends in a stall.
        with self.system.factor.one_blas_thread(), np.errstate(all="ignore"):
            if self.progress is None:
                self.start(1.0)
            elif self.starts == 1 and self.termination.suspects_small_start(self.iterations.residuals):
                self.start(RESTART_ENLARGEMENT)
            else:
                self.iterations.iterate()
        residuals, unit, offset = self.iterations.residuals, self.form.objective_unit, self.form.offset
        self.is_near_optimal = self.iterations.best_error <= NEAR_OPTIMAL
        self.progress = Progress(
            state=self.termination.state_at(residuals),
            iteration=0 if self.progress is None else self.progress.iteration + 1,
            primal_objective=offset + unit * residuals.primal_objective,
            dual_objective=offset + unit * residuals.dual_objective,
            primal_infeasibility=residuals.primal_infeasibility,
            dual_infeasibility=residuals.dual_infeasibility,
            complementarity=unit * residuals.mu,
            work=self.cost.of(
                self.starts + self.iterations.factorisations, 2 * self.starts + self.iterations.solves
            ),
        )
        return self.progress

    def start(self, enlargement: float) -> None:
        self.termination, self.starts = TerminationTest(), self.starts + 1
        set_starting_point(self.form, self.current, self.system, enlargement)
        self.iterations.begin()

    def point(self) -> InteriorPoint:
        """The best point so far."""
        return self.form.to_interior_point(*self.current.best())

    def close(self) -> None:
        """End the threads and free the memory. Only `progress` and `is_near_optimal` remain."""
        self.pool.close()
        for name in ("form", "current", "system", "iterations"):
            vars(self).pop(name, None)
