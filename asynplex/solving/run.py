"""What all runs share: from a problem to a supervisor, and from its outcome to a result."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from asynplex.actors.roles.messages import Interrupt
from asynplex.actors.roles.stats import Stats
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.options import Options
from asynplex.result import HostsLostError, Progress, Result, to_result
from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.judging.outcome import Outcome
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.presolve import Abandon
from asynplex.solver_core.problem import Problem, size_of, to_program
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.status import Status
from asynplex.solver_core.strategy.plan import plan
from asynplex.solver_core.strategy.warmth import Memory
from asynplex.solving.cores import new_thread_pool
from asynplex.solving.memory import recall, remember

Report = Callable[[Progress], None]

log = logging.getLogger("asynplex")


class Run:
    """Runs once. Bad input raises here, before anything has started."""

    began: float

    def __init__(self, problem: Problem, options: Options) -> None:
        check_problem(problem)
        self.problem = problem
        self.options = options
        self.time_limit = as_limit(options["time_limit"])
        self.first_basis = None if options["basis"] is None else statuses(problem, options["basis"])
        self.abandon = Abandon()
        self.memory = Memory(recall(options["basis"], problem))
        self.thread_pool = new_thread_pool(problem, options)
        self.interruption: Interrupt | None = None

    def interrupt(self, status: Status) -> None:
        """End soon with this status, unless a verdict comes first. Only the first call counts."""
        if self.interruption is None:
            self.interruption = Interrupt(status)
            self.abandon.set()

    def result(self, supervisor: Supervisor, outcome: Outcome) -> Result:
        tally: dict[str, Any] = supervisor.tally
        method = "dual" if self.options["method"] == "dual" and not tally["iterations"] else supervisor.method
        result = to_result(self.problem, outcome, Stats(**tally, seconds=self.seconds(), method=method))
        given = self.options["basis"]
        if given is not None and self.memory.given is None and has_same_shape(given, result.basis):
            remember(given, self.problem, self.memory.first)
        remember(result.basis, self.problem, self.memory.last)
        if supervisor.stranded and result.status is Status.INTERRUPTED:
            raise HostsLostError(supervisor.stranded, result.basis)
        log.info("%r: %r", self.problem, result)
        return result

    def seconds(self) -> float:
        return time.monotonic() - self.began

    def supervisor(self, report: Report | None) -> Supervisor:
        options, program = self.options, to_program(self.problem)
        workers, sense = options["workers"], -1.0 if self.problem.maximize else 1.0
        is_the_papers = options["method"] == "auto" and options["pricing"] == "dantzig"
        settings = Settings(
            method="primal" if is_the_papers else options["method"],
            steepest=options["pricing"] == "steepest",
            candidates=max(10, 2 * workers),
            iteration_limit=as_limit(options["iteration_limit"]),
            tolerance=options["tolerance"],
        )

        def progress(iterations: int, objective: float, infeasibility: float) -> None:
            assert report is not None
            report(Progress(iterations, sense * objective + 0.0, infeasibility, self.seconds()))

        steps = plan(program, settings, self.first_basis, options["presolve"], self.abandon, self.memory)
        is_private = options["transport"] is None and options["observer"] is None
        size, listener = size_of(self.problem), progress if report else None
        return Supervisor(steps, size, workers, listener, self.thread_pool, is_private=is_private)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, such as asynplex.read returns, not {problem!r:.80}")


def has_same_shape(one: Basis, other: Basis) -> bool:
    return (len(one.col_status), len(one.row_status)) == (len(other.col_status), len(other.row_status))


def as_limit(limit: float | None) -> float:
    return math.inf if limit is None else float(limit)


def statuses(problem: Problem, basis: Basis) -> StatusArray:
    """By variable. Columns added since the basis was made are nonbasic, and added rows basic."""
    rows, columns = len(problem.row_lower), len(problem.c)
    if len(basis.row_status) > rows or len(basis.col_status) > columns:
        raise InputError(
            f"the basis is for {len(basis.row_status)} rows and {len(basis.col_status)} columns, "
            f"but the problem has only {rows} and {columns}"
        )
    status = np.zeros(columns + rows, np.int8)
    status[: len(basis.col_status)] = basis.col_status
    status[len(basis.col_status) : columns] = int(BasisStatus.AT_LOWER)
    status[columns : columns + len(basis.row_status)] = basis.row_status
    return status
