"""Numbers that defeat fixed tolerances still get the exact answer, or the one that was meant."""

import asyncio
import sys
from pathlib import Path

import numpy as np
import pytest

from asynplex import InputError, Problem, read, solve_many, solve_sync
from asynplex.transport import SimulatedTransport
from tests.awkward_problems import FAMILIES, awkward_problem, grade
from tests.certificates import verify, verify_point
from tests.random_problems import KINDS, random_problem, reference
from tests.rational import exact_answer

FAULTS = Path(__file__).with_name("faults")
each_way = pytest.mark.parametrize("presolve", [True, False])


@pytest.mark.parametrize("kind", KINDS)
def test_the_rational_simplex_agrees_with_scipy_where_that_is_safe(kind):
    for seed in range(10):
        problem = random_problem(kind, seed)
        assert exact_answer(problem) == pytest.approx(reference(problem))


@pytest.mark.parametrize("family", FAMILIES)
def test_awkward_problems_get_the_exact_answer(family):
    for seed in range(25 if family == "fit" else 100):
        problem, meant = awkward_problem(family, seed)
        answer = exact_answer(meant)
        for options in (
            {},
            {"presolve": False},
            {"pricing": "dantzig"},
            {"method": "dual", "presolve": False},
        ):
            result = solve_sync(problem, **options)
            assert grade(result.status, result.objective, *answer) == "right", (seed, options, result, answer)
            verify(problem, result)


@each_way
@pytest.mark.parametrize(
    ("name", "status", "optimum"),
    [
        ("infeasible_called_optimal", "infeasible", None),
        ("infeasible_called_unbounded", "infeasible", None),
        ("negative_column", "optimal", pytest.approx(40 / 51, rel=1e-14)),
        ("wide_bounds", "optimal", 5.3),
        ("polynomial_fit", "optimal", pytest.approx(2.76577e-5, abs=5e-11)),
        ("huge_cost", "optimal", 12),
    ],
)
def test_known_faults(name, status, optimum, presolve):
    problem = read(FAULTS / f"{name}.lp")
    result = solve_sync(problem, presolve=presolve)
    assert result.status == status
    assert optimum is None or result.objective == optimum
    verify(problem, result)


@each_way
@pytest.mark.parametrize("seed", [1881, 3269, 3743, 4398, 304839])
def test_a_step_towards_a_huge_bound_loses_nothing(seed, presolve):
    problem, meant = awkward_problem("wide", seed)
    result = solve_sync(problem, presolve=presolve)
    assert grade(result.status, result.objective, *exact_answer(meant)) == "right"


def test_a_row_that_a_big_m_hides_is_refined_before_the_scaling_is_blamed():
    problem, _ = awkward_problem("big_m", 104201)
    assert solve_sync(problem, presolve=False).objective == exact_answer(problem)[1] == -690


def test_a_violation_within_the_tolerance_may_not_be_worth_much():
    """One of this fit's bases misses a row by 1e-11 of its size, and the optimum by 8%."""
    problem, _ = awkward_problem("fit", 289)
    result = solve_sync(problem, presolve=False)
    assert grade(result.status, result.objective, *exact_answer(problem)) in ("right", "no verdict")


def test_refinement_rounds_cross_between_hosts():
    problem = read(FAULTS / "polynomial_fit.lp")
    result = solve_sync(problem, workers=3, transport=SimulatedTransport(seed=1))
    assert grade(result.status, result.objective, *exact_answer(problem)) == "right"


@each_way
@pytest.mark.parametrize("limit", [1e9, 1e12, 1e15, sys.maxsize])
@pytest.mark.parametrize("floor", [5.3, 0.0])
def test_an_optimum_away_from_huge_bounds_is_preferred(floor, limit, presolve):
    A = [[1, 1, 0], [1, -1, 0], [0, 0, 1]]
    problem = Problem([1, 1, 0], A, [floor, 1, -np.inf], np.inf, -limit, limit)
    result = solve_sync(problem, presolve=presolve)
    assert (result.objective, abs(result.x).max() < 10) == (floor, True)
    again = solve_sync(problem, basis=result.basis)
    assert (again.stats.iterations, again.x.tolist()) == (0, result.x.tolist())

    needed = solve_sync(problem.replace(c=[1, 1, -1]), presolve=presolve)
    assert (needed.x[2], abs(needed.x[:2]).max() < 10) == (float(limit), True)


@each_way
def test_huge_bounds_hide_no_contradiction(presolve):
    problem = Problem([1, 0], [[1, 1], [1, 1]], [5.3, -np.inf], [np.inf, 5], -1e18, 1e18)
    assert solve_sync(problem, presolve=presolve).status == "infeasible"


def sum_between(floor, ceiling):
    return Problem([1, 2], [[1, 1], [1, 1]], [floor, -np.inf], [np.inf, ceiling])


@each_way
@pytest.mark.parametrize(
    ("floor", "ceiling", "tolerance", "status"),
    [
        (0.1 + 0.2, 0.3, None, "optimal"),
        ((0.1 + 0.2) * 2.0**60, 0.3 * 2.0**60, None, "optimal"),
        (1, 0.333333333333 * 3, None, "optimal"),
        (1, 0.333333333333 * 3, 1e-14, "infeasible"),
        (1, 1 - 1e-8, None, "infeasible"),
        (1, 1 - 1e-8, 1e-6, "optimal"),
        (1, 1 - 1e-4, 1e-6, "infeasible"),
        (1, 1 - 1e-4, 1e-3, "optimal"),
        (1e12 + 1, 1e12, None, "infeasible"),
        (1e12 + 1, 1e12, 1e-9, "optimal"),
        (3e-15, 2e-15, None, "infeasible"),
    ],
)
def test_the_tolerance_decides_a_near_miss(floor, ceiling, tolerance, status, presolve):
    problem = sum_between(floor, ceiling)
    result = solve_sync(problem, presolve=presolve, tolerance=tolerance)
    assert result.status == status
    if status == "optimal":
        verify_point(problem, result.x, tolerance or 1e-9)
        assert 0.4 * (floor - ceiling) <= result.primal_violation <= 5 * (floor - ceiling)
    else:
        verify(problem, result)


@each_way
def test_a_rounded_zero_changes_no_verdict(presolve):
    rounding_error = 0.1 + 0.2 - 0.3
    for problem in (
        Problem([1, -1], [[1, 0], [1, 1]], row_upper=[-rounding_error, 4]),
        Problem([1, -1], [[1, 0], [1, 1]], row_upper=[0, 4], col_lower=[rounding_error, 0]),
        Problem([-rounding_error, -1], [[-1, 1], [0, 1]], row_upper=[9, 4]),
        Problem([0.3, -0.1 - 0.2, -1], [[1, -1, 0], [0, 0, 1]], row_lower=0, row_upper=4),
    ):
        result = solve_sync(problem, presolve=presolve)
        assert (result.status, result.objective) == ("optimal", pytest.approx(-4, rel=1e-14))


@each_way
def test_only_a_rows_bounds_may_be_crossed_by_rounding(presolve):
    assert solve_sync(Problem([1], [[1]], 0.1 + 0.2, 0.3), presolve=presolve).status == "optimal"
    crossed = Problem([1], [[1]], col_lower=0.1 + 0.2, col_upper=0.3)
    assert solve_sync(crossed, presolve=presolve).status == "infeasible"


def test_the_result_says_how_accurate_it_is():
    exact = solve_sync(sum_between(1, 2))
    assert (exact.primal_violation, exact.dual_violation, exact.gap) == (0, 0, 0)
    level = solve_sync(Problem([1, -1 - 1e-7], [[1, -1]], row_lower=0), tolerance=1e-5)
    assert (level.status, level.dual_violation) == ("optimal", pytest.approx(1e-7))
    widened = solve_sync(sum_between(1, 1 - 1e-4), tolerance=1e-3)
    assert widened.gap == pytest.approx(1 - widened.objective)
    infeasible = solve_sync(sum_between(2, 1))
    assert (infeasible.primal_violation >= 0.5, infeasible.dual_violation, infeasible.gap) == (
        True,
        None,
        None,
    )


def test_a_family_takes_a_tolerance():
    [result] = asyncio.run(solve_many([sum_between(1, 1 - 1e-8)], processes=1, tolerance=1e-6))
    assert (result.status, 0 < result.primal_violation < 1e-7) == ("optimal", True)


@pytest.mark.parametrize("tolerance", [0, -1e-9, 1e-16, 1, np.nan, "1e-9", True])
def test_a_tolerance_that_cannot_be_used_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance must be a number below 1"):
        solve_sync(sum_between(1, 2), tolerance=tolerance)
