"""A cost of 1e20 or more keeps its column at the cheaper bound."""

import numpy as np
import pytest

import asynplex
from asynplex import BasisStatus, InputError, Problem, solve_sync


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("cost", [1e20, 1e30, 1e300, np.inf])
def test_a_forbidden_column_stays_at_its_cheaper_bound(cost, sense, presolve):
    c = sense * np.array([cost, 4, -cost])
    problem = Problem(c, [[1, 1, -1]], 3, np.inf, [0, 0, -5], [9, 9, 0], maximize=sense < 0, offset=sense)
    result = solve_sync(problem, presolve=presolve)
    assert (result.status, result.objective, result.x.tolist()) == ("optimal", sense * 13, [0, 3, 0])
    assert result.reduced_costs.tolist() == (problem.c - problem.A.T @ result.row_duals).tolist()
    assert result.basis.col_status.tolist() == [BasisStatus.AT_LOWER, BasisStatus.BASIC, BasisStatus.AT_UPPER]


def test_it_pays_for_a_bound_that_is_not_zero():
    result = solve_sync(Problem([1e25, 1], [[1, 1]], row_lower=5, col_lower=[2, 0]))
    assert (result.objective, result.x.tolist()) == (2e25, [2, 3])


@pytest.mark.parametrize("fields", [{"row_lower": 3}, {"col_lower": [2, 0]}])
def test_it_cannot_make_a_model_feasible(fields):
    assert solve_sync(Problem([1e30, 1], [[1, 1]], col_upper=[1.5, 2], **fields)).status == "infeasible"


@pytest.mark.parametrize(
    ("fields", "side"), [({"col_lower": -np.inf}, "lower"), ({"maximize": True}, "upper")]
)
def test_it_needs_a_bound_to_stay_at(fields, side):
    with pytest.raises(InputError, match=rf"column 'shut' has a cost of 1e\+30.* no {side} bound"):
        solve_sync(Problem([1, 1e30], [[1, 1]], col_names=["open", "shut"], **fields))


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_files_keep_the_cost(suffix, tmp_path):
    problem = Problem([np.inf, 4, -3e22], [[1, 1, 1]], row_lower=3, col_upper=[np.inf, 9, 0])
    asynplex.write(problem, tmp_path / f"model.{suffix}")
    assert asynplex.read(tmp_path / f"model.{suffix}") == problem
