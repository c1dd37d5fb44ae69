import numpy as np
import pytest

from asynplex import Problem, solve_sync
from tests.random_problems import random_problem


def test_a_rate_that_is_small_by_cancellation_ends_a_range():
    """With x = y, the last row rises by only 1e-6 for each unit of the first, however it is scaled."""
    problem = Problem([1, 1], [[1, 0], [1, -1], [1, -1 + 1e-6]], [1, 0, -np.inf], [np.inf, 0, 1])
    assert solve_sync(problem).rhs_ranges([0])[0] == pytest.approx([0, 1e6])


@pytest.mark.parametrize("kind", ["bounded", "degenerate", "free"])
def test_one_cost_by_its_row_agrees_with_all_by_columns(kind):
    for seed in range(10):
        result = solve_sync(random_problem(kind, seed, size=12))
        one_by_one = [result.cost_ranges([j])[0] for j in range(len(result.x))]
        assert np.array(one_by_one) == pytest.approx(result.cost_ranges(), rel=1e-7, abs=1e-9)
