"""Real models restated with the numbers that people really use. The original gives the right answer."""

import numpy as np
import pytest
from scipy import sparse

import asynplex
from tests.certificates import verify, verify_point


def boxed(problem, limit):
    """A huge bound in place of none."""
    lower, upper = np.maximum(problem.col_lower, -limit), np.minimum(problem.col_upper, limit)
    return problem.replace(col_lower=lower, col_upper=upper), 1.0


def elastic(problem, penalty):
    """Every row may be broken, at a price that nobody would pay."""
    identity = sparse.identity(len(problem.row_lower))
    return problem.with_columns(
        np.full(2 * identity.shape[0], penalty), sparse.hstack([identity, -identity])
    ), 1.0


def in_small_units(problem, factor):
    bounds = ("row_lower", "row_upper", "col_lower", "col_upper")
    return problem.replace(**{name: factor * getattr(problem, name) for name in bounds}), factor


def with_small_costs(problem, factor):
    return problem.replace(c=factor * problem.c), factor


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("name", ["agg2", "bnl1", "etamacro", "ganges", "modszk1", "pilot4", "scsd6", "tuff"])
@pytest.mark.parametrize(
    ("restate", "size"),
    [(boxed, 1e9), (boxed, 1e15), (elastic, 1e9), (in_small_units, 1e6), (with_small_costs, 1e-7)],
)
def test_the_optimum_survives(restate, size, name, presolve, lp_cases):
    case = lp_cases[f"netlib/{name}"]
    problem, factor = restate(asynplex.read(case.path), size)
    result = asynplex.solve_sync(problem, presolve=presolve)
    assert case.fault(result.status, result.objective / factor) is None
    verify_point(problem, result.x)


def dual_of(problem):
    rows, columns = problem.A.shape
    lower, upper = np.r_[problem.col_lower, problem.row_lower], np.r_[problem.col_upper, problem.row_upper]
    below, above, identity = np.isfinite(lower), np.isfinite(upper), sparse.identity(rows + columns).tocsc()
    transposed = sparse.vstack([problem.A.T, -sparse.identity(rows)])
    cost = np.r_[problem.c, np.zeros(rows)]
    return asynplex.Problem(
        np.r_[np.zeros(rows), lower[below], -upper[above]],
        sparse.hstack([transposed, identity[:, below], -identity[:, above]]),
        row_lower=cost,
        row_upper=cost,
        col_lower=np.r_[np.full(rows, -np.inf), np.zeros(below.sum() + above.sum())],
        maximize=True,
    )


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("name", ["bgetam", "klein2", "pilot4i", "vol1"])
def test_the_dual_of_a_barely_infeasible_model_has_a_ray(name, presolve, lp_cases):
    problem = dual_of(asynplex.read(lp_cases[f"infeasible/{name}"].path))
    result = asynplex.solve_sync(problem, presolve=presolve)
    assert result.status == "unbounded"
    verify(problem, result)
