"""Each proof holds for the right vectors and fails for ones that are a little wrong."""

from fractions import Fraction

import numpy as np
import pytest

import asynplex
from asynplex.solver_core.form.scaling import Units, scale
from asynplex.solver_core.verification import sums
from asynplex.solver_core.verification.farkas_margin import farkas_margin
from asynplex.solver_core.verification.optimality import verify_optimum, verify_point
from asynplex.solver_core.verification.rays import verify_farkas, verify_ray
from asynplex.solver_core.verification.residuals import PrimalResiduals
from asynplex.solver_core.verification.tolerances import Grade, Tolerances
from tests.solver_core.programs import full_matrix, program_of, sparse_normal

LIMITS = Tolerances.of(None)
BAKERY = program_of(np.array([[1.0, 1], [1, 3]]), c=[-3, -2], row_upper=[4, 9], col_upper=[3, np.inf])


def point(program, x, status=None):
    count = len(program.lower)
    value, status = np.r_[x, np.zeros(program.rows)], np.array(status or [0] * count, np.int8)
    return PrimalResiduals(program, status, value, np.zeros(count), np.ones(count))


def units_of(program):
    return Units(np.ones(len(program.lower)), 1.0)


def extended(vector, padding=0):
    return np.r_[vector, np.zeros(padding)].astype(float), np.zeros(len(vector) + padding)


def is_feasible(program, x):
    status = np.zeros(len(program.lower), np.int8)
    return (
        verify_point(program, status, extended(x, program.rows), units_of(program), LIMITS)[0] >= Grade.FULL
    )


def check_of(program, status, x, duals, limits=LIMITS):
    status, x = np.array(status, np.int8), extended(x, program.rows)
    return verify_optimum(program, status, x, extended(duals), units_of(program), limits)


def is_optimal(program, status, x, duals):
    check = check_of(program, status, x, duals)
    return check.grade >= Grade.FULL and check.has_converged


def proof(verify, program, vector, point=0.0):
    found = verify(program, np.array(vector, float), point, units_of(program), LIMITS)
    return found.vector.tolist() if found and found.grade else None


@pytest.mark.parametrize(
    ("x", "feasible"),
    [([3, 1], True), ([3, 1 + 1e-10], True), ([3, 1 + 1e-7], False), ([np.nan, 0], False)],
)
def test_feasibility(x, feasible):
    assert is_feasible(BAKERY, x) is feasible


def test_a_column_outside_its_bounds_is_judged_by_its_rows():
    program = program_of(np.array([[1e9, 6e8]]), row_upper=-3)
    checked = point(program, [0, -5e-9])
    assert (checked.value.tolist(), checked.relative, checked.absolute) == ([0, 0, 0], 1, 3)


def test_huge_terms_hide_no_violation():
    program = program_of(np.ones((1, 3)), row_lower=5.5, col_lower=-np.inf)
    assert is_feasible(program, [1e18, 5.5, -1e18])
    assert not is_feasible(program, [1e18, 5.25, -1e18])


def test_sums_agree_with_rational_arithmetic():
    rng = np.random.default_rng(0)
    A, x = rng.normal(size=(6, 6)), rng.normal(size=6)
    A[:, -1] = -A[:, :-1] @ x[:-1] / x[-1]  # so that all but the last digits cancel
    exact = [float(sum(Fraction(a) * Fraction(b) for a, b in zip(row, x, strict=True))) for row in A]
    by_rows, sizes = sums.activities(program_of(A).matrix, x)
    by_columns, _ = sums.reduced_costs(program_of(A.T).matrix, np.zeros(12), -x, np.zeros(6))
    assert by_rows.tolist() == by_columns[:6].tolist() == pytest.approx(exact, rel=1e-12, abs=0)
    assert sizes == pytest.approx(abs(A) @ abs(x))


def test_duals_prove_only_the_optimum():
    assert is_optimal(BAKERY, [2, 0, 2, 0], [3, 1], [-2, 0])
    assert not is_optimal(BAKERY, [2, 0, 2, 0], [3, 1], [-2 + 1e-7, 0])
    assert not is_optimal(BAKERY, [2, 1, 0, 0], [3, 0], [0, 0])
    assert not is_optimal(BAKERY, [0, 0, 2, 2], [1.5, 2.5], [-3.5, 0.5])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_no_proof_rests_on_a_number_that_is_not_finite(bad):
    free = program_of(np.array([[1.0, 1]]), col_lower=-np.inf)
    assert not is_feasible(free, [bad, 0])
    assert not is_optimal(BAKERY, [2, 0, 2, 0], [3, 1], [-2, bad])
    assert not is_optimal(BAKERY, [2, 0, 2, 0], [bad, 1], [-2, 0])


def test_a_tiny_reduced_cost_over_a_wide_range_is_a_gap():
    program = program_of(np.ones((1, 2)), c=[-1e-9, 0], col_upper=1e9)
    assert not is_optimal(program, [1, 1, 0], [0, 0], [0])


def test_a_violation_counts_for_what_it_is_worth():
    program = program_of(np.array([[1.0, -1]]), c=[1, -1], row_lower=1e-6, col_lower=[0, 1], col_upper=[2, 1])
    assert is_optimal(program, [0, 1, 1], [1 + 1e-6, 1], [1])
    assert is_feasible(program, [1 + 1e-6 - 1e-10, 1])
    assert not is_optimal(program, [0, 1, 1], [1 + 1e-6 - 1e-10, 1], [1])


def test_farkas_vectors():
    clash = program_of(np.ones((2, 2)), row_lower=[2, -np.inf], row_upper=[np.inf, 1])
    assert proof(verify_farkas, clash, [4.0, -4]) == [1, -1]
    for wrong in ([-1.0, 1], [1, -1 + 1e-12], [1, -2], [0, 0], [1, np.nan]):
        assert proof(verify_farkas, clash, wrong) is None


@pytest.mark.parametrize("seed", range(5))
def test_a_farkas_margin_is_the_exact_sum_over_the_bounds(seed):
    rng = np.random.default_rng(seed)
    A, y = rng.integers(-2, 3, (4, 30)).astype(float), rng.integers(-1, 2, 4).astype(float)
    lower = rng.normal(size=34) * 10.0 ** rng.integers(-8, 9, 34)
    upper = lower + np.abs(lower)
    program = program_of(
        A, col_lower=lower[:30], col_upper=upper[:30], row_lower=lower[30:], row_upper=upper[30:]
    )
    margin, _, doubt = farkas_margin(program, y, np.zeros(34), np.full(34, 3.0), np.ones(34), 1e-15)
    weight = np.r_[-y @ A, y]
    assert margin == float(sum(map(Fraction, weight * np.where(weight > 0, lower, upper))))
    assert doubt == pytest.approx(3e-15 * (np.abs(y) @ np.abs(A))[weight[:30] == 0].sum(), rel=1e-12, abs=0)


@pytest.mark.parametrize("column", [1, 255, 256, 599])
def test_one_wrong_sign_is_found_among_many_right_ones(column):
    cost, status, x = np.r_[1.0, np.full(599, 2.0)], [0] + [1] * 600, np.eye(600)[0]
    assert check_of(program_of(np.ones((1, 600)), c=cost, row_lower=1), status, x, [1.0]).grade is Grade.EXACT
    cost[column] = 0.999
    assert check_of(program_of(np.ones((1, 600)), c=cost, row_lower=1), status, x, [1.0]).grade is Grade.NONE


def test_rays():
    wedge = program_of(np.array([[1.0, -1]]), c=[-1, 0], row_upper=[1])
    assert proof(verify_ray, wedge, [2.0, 2]) == [1, 1]
    for wrong in ([1, 1 - 1e-12], [0, 1], [-1, -1], [1, np.inf]):
        assert proof(verify_ray, wedge, wrong) is None


def test_scaling_undoes_bad_units_and_loses_no_digit():
    rng = np.random.default_rng(0)
    A = (
        np.sign(sparse_normal(rng, 30, 40, 0.4))
        * 10 ** rng.uniform(-4, 4, (30, 1))
        * 10 ** rng.uniform(-2, 2, 40)
    )
    program = program_of(A, c=rng.normal(size=40) * 1e6, row_upper=rng.random(30))
    scaled = scale(program)
    assert 0.1 < abs(scaled.program.value).min() < abs(scaled.program.value).max() < 2
    assert np.array_equal(
        full_matrix(scaled.program) * scaled.unit[40:, None] / scaled.unit, full_matrix(program)
    )
    assert np.array_equal(scaled.program.upper * scaled.unit, program.upper)
    assert np.array_equal(scaled.program.cost * scaled.cost_unit / scaled.unit[:40], program.cost)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(
    "fields",
    [
        {"A": [[1e-15, 1], [1, 1]], "row_lower": [2, 0], "col_upper": [1e19, 1]},
        {"A": [[1e-19, 1], [1, 1]], "row_lower": [2, 0], "col_upper": [np.inf, 1]},
        {"A": [[1, -1], [-1, 1 + 1e-9]], "row_lower": [1, 0]},
        {"c": [-1, 0], "A": [[1e-19, 1], [1, 1]], "row_lower": [-np.inf, 0], "row_upper": [1, np.inf]},
        {"c": [-1, 0], "A": [[1, -1], [-1 + 1e-9, 1]], "row_upper": [0, 1]},
    ],
)
def test_a_small_term_that_nothing_cancels_is_not_taken_for_zero(fields, presolve):
    """Each has an optimum, far away. Giving up would be honest; a certificate would be false."""
    result = asynplex.solve_sync(asynplex.Problem(**{"c": [0, 0], **fields}), presolve=presolve)
    assert result.status in ("optimal", "numerical_error")


def test_no_point_lies_within_crossed_bounds():
    program = program_of(np.ones((1, 1)), col_lower=5, col_upper=3)
    assert not any(is_feasible(program, [x]) for x in (3.0, 4.0, 5.0))


@pytest.mark.parametrize(
    ("miss", "grade"), [(0, Grade.EXACT), (1e-10, Grade.FULL), (1e-7, Grade.SCALED), (1e-4, Grade.NONE)]
)
def test_accuracy_comes_in_steps(miss, grade):
    assert check_of(BAKERY, [2, 0, 2, 0], [3, 1 + miss], [-2, 0]).grade is grade


def test_a_row_of_tiny_values_passes_only_the_scaled_test():
    program = program_of(np.array([[1.0, 0], [-0.5, 1]]), row_lower=[1e-60, 0], row_upper=[1e-60, 0])
    assert check_of(program, [0, 0, 1, 1], [1e-60, 5e-61], [0, 0]).grade is Grade.EXACT
    check = check_of(program, [0, 0, 1, 1], [1e-60, 0], [0, 0])
    assert (check.grade, check.primal.relative) == (Grade.SCALED, 1)


def test_a_margin_must_outweigh_the_terms_that_were_taken_to_cancel():
    """The first two rows cancel but for 1e-16, and only that contradicts the third."""
    A = np.array([[0.1 + 0.2, -1], [-0.3, 1], [1, 1]])
    balance = program_of(A, row_lower=[0, 0, 1], row_upper=[0, 0, 1])
    assert proof(verify_farkas, balance, [-1, -1, 4e-17]) is None
    its_dual = program_of(A.T, c=[0, 0, -1], row_upper=0, col_lower=-np.inf)
    assert proof(verify_ray, its_dual, [-1, -1, 4e-17]) is None


def test_the_larger_the_point_the_more_the_cancelled_terms_count():
    clash = program_of(np.array([[1.0, -1], [1, -1]]), row_lower=[1e-8, -np.inf], row_upper=[np.inf, 0])
    assert proof(verify_farkas, clash, [1, -1]) == [1, -1]
    assert proof(verify_farkas, clash, [1, -1], point=5e6) is None
