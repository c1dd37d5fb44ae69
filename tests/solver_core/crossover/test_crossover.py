"""Crossover reaches an optimal basis from an optimal point, and some basis from any point."""

import numpy as np
import pytest

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.crossover.crossover import Crossover
from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.threads.stop_flag import StopFlag
from tests.solver_core.crossover.points import around_a_point, degenerate_program, finished, violations
from tests.solver_core.programs import full_matrix, program_of, sparse_normal


@pytest.mark.parametrize("between", [0.0, 0.15, 0.35, 0.6, 1.0])
@pytest.mark.parametrize("density", [0.04, 0.15, 1.0])
@pytest.mark.parametrize("noise", [0.0, 1e-9])
def test_an_optimal_point_leads_to_an_optimal_basis(between, density, noise):
    for seed in range(4):
        program, point = degenerate_program(seed, between, density=density, noise=noise)
        crossover = finished(program, point)
        assert max(violations(program, crossover.status())) < 1e-9


@pytest.mark.parametrize("between", [0.2, 0.7])
def test_dependent_rows_and_columns_need_no_more_pushes_than_the_rank_implies(between):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        A = sparse_normal(rng, 50, 20, 0.2) @ sparse_normal(rng, 20, 80, 0.2)
        program, point = around_a_point(A, rng, between)
        is_between = point.reduced_cost == 0.0
        rank = np.linalg.matrix_rank(full_matrix(program)[:, is_between])
        crossover = finished(program, point)
        assert crossover.pushes == (is_between.sum() - rank) + (program.rows - rank)
        assert max(violations(program, crossover.status())) < 1e-9


def test_the_known_factors_are_those_of_the_last_basis():
    program, point = degenerate_program(0, 0.4)
    crossover = finished(program, point)
    factors, basic = crossover.known.factors, crossover.known.basic
    assert sorted(basic) == list(np.flatnonzero(crossover.status() == BasisStatus.BASIC))
    x = BasisFactorisation(factors).solve(np.ones(program.rows))
    assert full_matrix(program)[:, basic] @ x == pytest.approx(np.ones(program.rows))


@pytest.mark.parametrize("between", [0.2, 0.6])
def test_slices_change_nothing_and_each_leaves_a_basis(between):
    program, point = degenerate_program(1, between)
    whole, sliced, left = finished(program, point), Crossover(program, point), []
    while not sliced.is_finished:
        violations(program, sliced.status())
        sliced.advance(0.0)
        left.append(sliced.pushes_left)
    assert np.array_equal(sliced.status(), whole.status())
    assert (sliced.pushes, sliced.pivots) == (whole.pushes, whole.pivots)
    assert sliced.work == pytest.approx(whole.work)
    assert len(left) > whole.pushes > 10
    assert left[1:] == sorted(left[1:], reverse=True)
    assert (left[1], left[-1]) == (whole.pushes, 0)


@pytest.mark.parametrize("slices", [0, 1, 2, 9])
def test_a_stop_ends_it_with_the_basis_so_far(slices):
    program, point = degenerate_program(2, 0.2)
    crossover = Crossover(program, point, stop := StopFlag())
    for _ in range(slices):
        crossover.advance(0.0)
    before = crossover.status()
    stop.set()
    crossover.advance(np.inf)
    assert crossover.is_finished
    assert crossover.known is None
    assert np.array_equal(crossover.status(), before)
    violations(program, before)


@pytest.mark.parametrize("spoilt", [np.nan, np.inf, -np.inf, 1e300, -1e-300, 0.0, 3.0])
def test_any_point_leads_to_a_basis(spoilt):
    for seed, share in enumerate([0.05, 0.5, 1.0]):
        program, point = degenerate_program(seed, 0.4)
        rng = np.random.default_rng(seed)
        arrays = (np.where(rng.random(len(each)) < share, spoilt, each) for each in vars(point).values())
        violations(program, finished(program, InteriorPoint(*arrays)).status())


@pytest.mark.parametrize("shape", [(0, 0), (0, 5), (5, 0), (4, 4)])
def test_a_matrix_without_entries(shape):
    program, point = around_a_point(np.zeros(shape), np.random.default_rng(3), 0.5)
    assert max(violations(program, finished(program, point).status())) == 0.0


def test_no_variable_is_pushed_to_a_huge_bound():
    program = program_of(np.zeros((0, 3)), col_lower=[-1e10, -1e10, 1.0], col_upper=[1e10, 5.0, 1e10])
    status = finished(program, InteriorPoint(np.array([9e9, -9e9, 9e9]), np.zeros(3))).status()
    assert list(status) == [BasisStatus.AT_ZERO, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER]


def test_a_point_of_another_program_is_refused():
    program, point = degenerate_program(0, 0.4)
    with pytest.raises(ValueError, match=r"expected 110 values, got an array of shape \(109,\)"):
        Crossover(program, InteriorPoint(point.value[1:], point.reduced_cost))


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_a_primal_push_follows_a_small_cost_past_the_nearer_bound(sign):
    """The two variables share one unit, and their costs differ so little that both seem to be basic."""
    cost = np.array([1.0, 1.0 + sign * 1e-5])
    program = program_of(np.ones((1, 2)), c=cost, row_lower=1.0, row_upper=1.0)
    point = InteriorPoint(np.array([0.3, 0.7, 1.0]), np.r_[cost - cost.min(), cost.min()])
    assert max(violations(program, finished(program, point).status())) == 0.0


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_a_dual_push_finds_the_small_value_that_was_taken_for_zero(sign):
    """The row needs a little of one variable or of the other, though both seem to be at their bounds."""
    need = sign * 1e-5
    program = program_of(np.array([[1.0, -1.0]]), c=np.ones(2), row_lower=need, row_upper=need)
    point = InteriorPoint(np.array([max(need, 0.0), max(-need, 0.0), need]), np.array([0.7, 1.3, 0.3]))
    assert max(violations(program, finished(program, point).status())) == 0.0
