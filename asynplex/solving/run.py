"""The steps that every solve shares: from a problem to a supervisor, and from its outcome to a result."""

import logging
import math
import time
from dataclasses import replace
from functools import lru_cache
from typing import Any

from asynplex.actors.roles.messages import Interrupt
from asynplex.actors.roles.stats import Stats
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.roles.variants import by_role
from asynplex.options import Options
from asynplex.result import HostsLostError, Result, to_result
from asynplex.solver_core.driver.barrier_schedule import BarrierSchedule
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.driver.objective_limit import is_worse
from asynplex.solver_core.driver.outcome import Outcome
from asynplex.solver_core.driver.warm_start import LazyWarmStart
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.form.records import from_fields
from asynplex.solver_core.problem import Problem, size_of, to_program
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.status import Status
from asynplex.solver_core.threads.stop_flag import StopFlag
from asynplex.solving.cores import barrier_use, cores_of, may_race, new_thread_pool
from asynplex.solving.log import Log, is_log_wanted
from asynplex.solving.reporting import ProgressCallback, Reporter
from asynplex.solving.warm_starts import (
    attach_suspension,
    attach_warm_start,
    statuses,
    suspension_of,
    warm_start_of,
)

STOPS = Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED, Status.OBJECTIVE_LIMIT
NO_STATS = vars(Stats())

log = logging.getLogger("asynplex")


class Run:
    """The base class of one solve of one problem. Bad input raises here, before anything has started."""

    began: float

    def __init__(self, problem: Problem, options: Options) -> None:
        check_problem(problem)
        self.problem = problem
        self.options = options
        self.time_limit = as_limit(options["time_limit"])
        self.first_basis = None if options["basis"] is None else statuses(problem, options["basis"])
        self.stop = StopFlag()
        self.thread_pool = new_thread_pool(options)
        self.interruption: Interrupt | None = None
        self.reporter: Reporter | None = None
        limit = options["objective_limit"]
        self.objective_limit = math.inf if limit is None else -limit if problem.maximize else limit

    def interrupt(self, status: Status) -> None:
        """End soon with this status, unless a verdict comes first. Only the first call counts."""
        if self.interruption is None:
            self.interruption = Interrupt(status)
            self.stop.set()

    def result(self, supervisor: Supervisor, outcome: Outcome) -> Result:
        counts: dict[str, Any] = supervisor.counts
        method = (
            "dual" if self.options["method"] == "dual" and not counts["iterations"] else supervisor.method
        )
        if outcome.status is Status.INTERRUPTED and (self.interruption or not supervisor.host_failure):
            # A kernel may see the deadline pass before any timer does.
            outcome = replace(
                outcome, status=self.interruption.status if self.interruption else Status.TIME_LIMIT
            )
        if outcome.measures is not None and is_worse(
            optimum := outcome.measures.objective, self.objective_limit
        ):
            # The status does not depend on which method has found that out.
            outcome = Outcome(Status.OBJECTIVE_LIMIT, outcome.vertex, feasible=True, bound=optimum)
        stats = from_fields(Stats, {**NO_STATS, **counts, "seconds": self.seconds(), "method": method})
        driver = supervisor.driver
        result = to_result(self.problem, driver.original, outcome, stats)
        warm_start = driver.warm_start or LazyWarmStart(driver.original, outcome.vertex.status)
        attach_warm_start(result.basis, self.problem, warm_start)
        if driver.suspension is not None and result.status in STOPS:
            attach_suspension(result.basis, self.problem, driver.suspension)
        if supervisor.host_failure and result.status is Status.INTERRUPTED:
            raise HostsLostError(supervisor.host_failure, result.basis)
        if self.reporter is not None:
            self.reporter.finished(result)
        return result

    def seconds(self) -> float:
        return time.monotonic() - self.began

    def supervisor(self, report: ProgressCallback | None) -> Supervisor:
        options, program = self.options, to_program(self.problem)
        method = options["method"]
        settings = settings_for(
            method, options["pricing"], options["workers"], options["iteration_limit"], options["tolerance"]
        )
        presolve = options["presolve"] and method != "paper"
        solve_log = Log() if is_log_wanted() else None
        if report or solve_log:
            self.reporter = Reporter(self.problem, self.began, report, solve_log)
        deadline = self.began + self.time_limit
        if deadline < math.inf and self.interruption is None:
            self.stop = StopFlag(deadline)
        basis, warm_start = self.first_basis, warm_start_of(options["basis"], self.problem)
        suspension = suspension_of(options["basis"], self.problem, presolve)
        if suspension is not None or method == "barrier":
            basis = warm_start = None
        driver = Driver(
            program,
            settings,
            presolve,
            basis,
            warm_start,
            self.stop,
            suspension=suspension,
            objective_limit=self.objective_limit,
            barrier=BarrierSchedule(barrier_use(options), cores_of(options), options["workers"]),
        )
        return Supervisor(
            driver,
            size_of(self.problem),
            options["workers"],
            self.reporter,
            self.thread_pool,
            deadline,
            by_role(options["roles"]),
            may_race(self.problem, options),
        )


@lru_cache(16)
def settings_for(
    method: str, pricing: str, workers: int, iteration_limit: int | None, tolerance: float | None
) -> Settings:
    is_paper = method == "paper"
    is_dantzig = is_paper or pricing == "dantzig"
    return Settings(
        method=method if method in ("primal", "dual") else "primal" if is_dantzig else "auto",
        steepest=not is_dantzig,
        candidates=max(10, 2 * workers),
        iteration_limit=as_limit(iteration_limit),
        tolerance=tolerance,
        crash=not is_paper,
        sifting=not is_paper,
    )


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, such as asynplex.read returns, not {problem!r:.80}")


def as_limit(limit: float | None) -> float:
    return math.inf if limit is None else float(limit)
