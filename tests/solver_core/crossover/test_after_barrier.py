"""Crossover from the barrier method's own points, on models of several kinds."""

import numpy as np
import pytest
from scipy import sparse

from asynplex import Status, solve_sync
from asynplex.solver_core.form.interior import InteriorPoint
from tests.models import FAMILIES
from tests.solver_core.crossover.points import finished
from tests.solver_core.programs import program_of


@pytest.mark.parametrize(
    "name", ["capacity_expansion", "power_flow", "refinery_planning", "reservoir_cascade"]
)
@pytest.mark.parametrize("seed", range(2))
def test_the_simplex_method_has_little_left_to_do(name, seed):
    problem = FAMILIES[name](1000, seed)
    by_simplex, by_barrier = solve_sync(problem), solve_sync(problem, method="barrier")
    assert by_barrier.status is Status.OPTIMAL
    assert by_barrier.objective == pytest.approx(by_simplex.objective, rel=1e-9)
    assert by_barrier.stats.barrier_iterations > 0
    assert by_barrier.stats.iterations <= 5


def capacity_with_ties(hours):
    """One capacity limits every hour, in each of which two plants of the same cost share the demand."""
    rng, each = np.random.default_rng(0), sparse.eye_array(hours)
    demand, share = np.r_[2.0, rng.uniform(0.5, 1.5, hours - 1)], rng.uniform(0.2, 0.8, hours)
    A = sparse.block_array([[None, each, each], [-np.ones((hours, 1)), each, each]], format="csc")
    lower, upper = np.r_[demand, np.full(hours, -np.inf)], np.r_[demand, np.zeros(hours)]
    program = program_of(A, c=np.ones(A.shape[1]), row_lower=lower, row_upper=upper)
    x, peak = np.r_[2.0, share * demand, (1.0 - share) * demand], np.arange(hours) == 0
    return program, InteriorPoint(np.r_[x, A @ x], np.r_[np.zeros(len(x)), 1.0 + peak, -1.0 * peak])


def test_the_work_of_a_push_does_not_grow_with_the_horizon():
    short, long = (finished(*capacity_with_ties(hours)) for hours in (2000, 16000))
    assert (short.pushes, long.pushes) == (2000, 16000)
    assert long.work < 10 * short.work
