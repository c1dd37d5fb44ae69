"""The front door: hand a problem to the actors."""

import asyncio
import time
from dataclasses import asdict
from typing import Any

import numpy as np

from asynplex.actors.roles.messages import Interrupt
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.runtime.observer import Observer
from asynplex.result import Result, Stats, to_result
from asynplex.solver_core.arrays import StatusArray
from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.program import LinearProgram
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.status import Status
from asynplex.solver_core.strategy.plan import plan
from asynplex.transport import LocalTransport, Transport


class HostsLostError(RuntimeError):
    """Every host was lost. `basis` is the last good one, from which another solve can resume."""

    def __init__(self, cause: str, basis: Basis) -> None:
        super().__init__(cause, basis)
        self.basis = basis

    def __str__(self) -> str:
        return f"no host is left to solve on: {self.args[0]}"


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
    """Solve a linear program with `workers` iteration actors."""
    began = time.monotonic()
    program = to_program(problem)
    settings = Settings(
        steepest=pricing == "steepest",
        candidates=max(10, 2 * workers),
        iteration_limit=np.inf if iteration_limit is None else float(iteration_limit),
    )
    steps = plan(program, settings, None if basis is None else statuses(program, basis), presolve)
    supervisor = Supervisor(steps, len(program.value) + len(program.lower), workers)
    async with (transport or LocalTransport()).session(workers, observer) as session:
        alarm = None
        if time_limit is not None:
            delay = began + time_limit - time.monotonic()
            alarm = asyncio.get_running_loop().call_later(delay, session.post, Interrupt(Status.TIME_LIMIT))
        try:
            outcome = await session.run(supervisor)
        finally:
            if alarm is not None:
                alarm.cancel()
    result = to_result(problem, outcome, Stats(**asdict(supervisor.tally), seconds=time.monotonic() - began))
    if supervisor.stranded and result.status is Status.INTERRUPTED:
        raise HostsLostError(supervisor.stranded, result.basis)
    return result


def solve_sync(problem: Problem, *arguments: Any, **options: Any) -> Result:
    """The same as `solve`, for code that is not asynchronous."""
    return asyncio.run(solve(problem, *arguments, **options))


def statuses(program: LinearProgram, basis: Basis) -> StatusArray:
    """By variable. Columns added since the basis was made are nonbasic, and added rows basic."""
    columns, rows = program.columns - len(basis.col_status), program.rows - len(basis.row_status)
    if columns < 0 or rows < 0:
        raise InputError(
            f"the basis is for {len(basis.row_status)} rows and {len(basis.col_status)} columns, "
            f"but the problem has only {program.rows} and {program.columns}"
        )
    parts = basis.col_status, np.full(columns, BasisStatus.AT_LOWER), basis.row_status, np.zeros(rows)
    return np.concatenate(parts).astype(np.int8)
