"""Runs of the barrier method, programs for them, and an independent check of a point."""

from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy import sparse

from asynplex.solver_core.barrier.method import Barrier
from asynplex.solver_core.barrier.planning import plan
from asynplex.solver_core.barrier.progress import BarrierState, Progress
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.form.scaling import scale
from asynplex.solver_core.problem import to_program
from tests.solver_core.programs import program_of


class Run(NamedTuple):
    last: Progress
    point: InteriorPoint
    is_near_optimal: bool


def run(program, chosen=None, threads=lambda iteration: 1):
    with closing(Barrier(chosen or plan(program))) as barrier:
        while (progress := barrier.step()).state is BarrierState.RUNNING:
            barrier.threads = threads(progress.iteration)
        return Run(progress, barrier.point(), barrier.is_near_optimal)


def scaled_program(problem):
    return scale(to_program(problem)).program


def assert_optimal(program, point, tolerance=1e-6):
    """The optimality conditions hold, so the point needs no reference solution."""
    n, value, reduced_cost = program.columns, point.value, point.reduced_cost
    A = sparse.csc_array((program.value, program.index, program.start), (program.rows, n))
    x, y = value[:n], reduced_cost[n:]
    assert ((program.lower <= value) & (value <= program.upper)).all()
    primal_size, dual_size = (1 + np.abs(each).max(initial=0) for each in (value, reduced_cost))
    assert np.abs(A @ x - value[n:]).max(initial=0) <= tolerance * primal_size
    assert np.abs(program.cost - A.T @ y - reduced_cost[:n]).max(initial=0) <= tolerance * dual_size
    pressing = reduced_cost != 0
    distance = np.where(reduced_cost > 0, value - program.lower, program.upper - value)
    gap = (distance[pressing] * np.abs(reduced_cost[pressing])).sum()
    assert gap <= tolerance * (1 + np.abs(program.cost) @ np.abs(x))


def expansion_program(hours, plants=3, seed=0):
    """Build capacity, and run it to meet each hour's demand. Each capacity is a dense column.

    The last row limits the first plant's total output, and is dense too.
    """
    rng = np.random.default_rng(seed)
    available = sparse.block_diag([rng.uniform(0.1, 1, (hours, 1)) for _ in range(plants)])
    total = sparse.csr_array((np.arange(plants * hours) < hours)[None, :].astype(float))
    supply = sparse.hstack([sparse.eye(hours)] * plants)
    A = sparse.bmat([[sparse.eye(plants * hours), -available], [supply, None], [total, None]], format="csc")
    demand = rng.uniform(1, 2, hours)
    return program_of(
        A,
        c=np.r_[np.repeat(np.arange(1.0, plants + 1), hours), hours * rng.uniform(0.5, 1, plants)],
        row_lower=np.r_[np.full(plants * hours, -np.inf), demand, -np.inf],
        row_upper=np.r_[np.zeros(plants * hours), demand, 0.3 * hours],
    )
