"""Crossover from the barrier method's own points, on models of several kinds."""

import pytest

from asynplex import Status, solve_sync
from tests.models import FAMILIES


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
