"""A stopped solve's `bound` is never past the optimum, and `objective_limit` never cuts one off."""

import numpy as np
import pytest
from scipy import sparse

from asynplex import InputError, Problem, solve_sync
from asynplex.transport import SimulatedTransport
from tests.awkward_problems import awkward_problem
from tests.random_problems import KINDS, random_problem
from tests.solving.test_methods import covering


def worse_by(problem, objective, share):
    return objective + (-1 if problem.maximize else 1) * share * (1 + abs(objective))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("presolve", [True, False])
def test_bounds_and_limits_on_random_problems(kind, presolve):
    for seed in range(6):
        problem = random_problem(kind, seed, 40)
        best, sense = solve_sync(problem), -1 if problem.maximize else 1
        for method in ("auto", "primal", "dual"):
            options = {"method": method, "presolve": presolve}
            stopped = solve_sync(problem, iteration_limit=3 + 4 * seed, **options)
            if best.status == "unbounded":
                assert stopped.bound is None
                assert solve_sync(problem, objective_limit=0, **options).status == "unbounded"
            if best.status != "optimal":
                continue
            assert best.bound == best.objective
            assert stopped.bound is None or sense * stopped.bound <= sense * worse_by(
                problem, best.objective, 1e-9
            )
            for share, status in (1e-8, "optimal"), (-1e-8, "objective_limit"), (-0.3, "objective_limit"):
                limit = worse_by(problem, best.objective, share)
                result = solve_sync(problem, objective_limit=limit, **options)
                assert result.status == status
                assert (sense * result.bound > sense * limit) == (status == "objective_limit")
                assert sense * result.bound <= sense * worse_by(problem, best.objective, 1e-9)


def test_the_dual_methods_bound_rises_to_the_optimum():
    problem = covering(200, 300)
    best = solve_sync(problem, method="dual")
    limits = np.linspace(5, best.stats.iterations - 1, 5).astype(int)
    bounds = [solve_sync(problem, method="dual", iteration_limit=limit).bound for limit in limits]
    assert bounds == sorted(bounds) and bounds[-1] == pytest.approx(best.objective, rel=1e-2)


@pytest.mark.parametrize("where", [{}, {"workers": 3, "transport": SimulatedTransport(seed=1)}])
def test_a_limit_saves_pivots_in_a_cold_solve_and_in_a_re_solve(where):
    problem = covering(200, 300)
    parent = solve_sync(problem)
    child = problem.replace(col_upper=np.where(parent.x > np.median(parent.x[parent.x > 0]), 0.0, np.inf))
    for each, basis, start in (problem, None, 0.0), (child, parent.basis, parent.objective):
        full = solve_sync(each, basis=basis, **where)
        cut = solve_sync(each, basis=basis, objective_limit=(start + full.objective) / 2, **where)
        assert cut.status == "objective_limit" and 0 < cut.stats.iterations < 0.5 * full.stats.iterations
        assert solve_sync(each, basis=cut.basis).objective == pytest.approx(full.objective)


@pytest.mark.parametrize("limit", [float("nan"), "1", True])
def test_the_limit_must_be_a_number(limit):
    with pytest.raises(InputError, match="objective_limit must be a number"):
        solve_sync(covering(), objective_limit=limit)


@pytest.mark.parametrize("profit", [1e-4, 1e-6])
@pytest.mark.parametrize("method", ["auto", "primal", "dual", "barrier"])
def test_a_tiny_cost_on_a_variable_that_can_go_far_is_not_overlooked(profit, method):
    costly, block = covering(30, 40), np.array([[1, 2, 1], [2, 1, 1], [1, 1, 3]])
    problem = Problem(
        np.r_[1e4 * costly.c, np.full(3, -profit)],
        sparse.block_diag([costly.A, block]),
        np.r_[costly.row_lower, np.full(3, -np.inf)],
        np.r_[costly.row_upper, np.full(3, 1e4 / profit)],
    )
    best = solve_sync(problem).objective
    for limit in best, best + 1e3:
        assert solve_sync(problem, method=method, objective_limit=limit).status == "optimal"
    for iterations in range(0, 60, 3):
        bound = solve_sync(problem, method=method, iteration_limit=iterations).bound
        assert bound is None or bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("kind", ["fit", "wide"])
def test_no_bound_is_past_the_optimum_of_a_badly_scaled_problem(kind):
    for seed in range(16):
        problem = awkward_problem(kind, seed)[0]
        if (best := solve_sync(problem)).status == "optimal":
            assert solve_sync(problem, objective_limit=best.objective).status == "optimal"
            for method, limit in ("dual", 5), ("barrier", 10), ("barrier", 28):
                bound = solve_sync(problem, method=method, iteration_limit=limit).bound
                sense = -1 if problem.maximize else 1
                assert bound is None or sense * bound <= sense * worse_by(problem, best.objective, 1e-7)
