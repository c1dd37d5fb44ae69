"""The bases and the columns that a solve starts from."""

import numpy as np
import pytest

import asynplex
from asynplex.solver_core.driver.crash import Crash, logical_vertex
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.simplex.fresh import FreshBasis
from asynplex.solver_core.simplex.start import Settings
from tests.certificates import verify
from tests.random_problems import reference
from tests.solver_core.programs import bounded_program, program_of


@pytest.mark.parametrize("seed", range(20))
def test_any_statuses_at_all_are_a_basis_to_start_from(seed):
    rng = np.random.default_rng(seed)
    A = np.round(rng.normal(size=(8, 12)) * (rng.random((8, 12)) < 0.4))
    problem = asynplex.Problem(rng.normal(size=12), A, row_upper=rng.random(8), col_upper=5)
    result = asynplex.solve_sync(
        problem, basis=asynplex.Basis(rng.integers(4, size=12), rng.integers(4, size=8))
    )
    assert result.status == "optimal"
    verify(problem, result)


def test_each_nonbasic_variable_is_placed_where_its_status_and_bounds_allow():
    # The bounds, and the status that follows from being given as at lower, at upper and at zero.
    places = {
        (-1, 2): [1, 2, 3],
        (1, 2): [1, 2, 1],
        (2, 2): [1, 2, 1],
        (0, np.inf): [1, 1, 1],
        (-1, np.inf): [1, 1, 3],
        (-np.inf, -1): [2, 2, 2],
        (-np.inf, 1): [2, 2, 3],
        (-np.inf, np.inf): [3, 3, 3],
    }
    lower, upper = np.repeat(list(places), 3, axis=0).T
    program = program_of(np.ones((1, len(lower))), col_lower=lower, col_upper=upper)
    fresh = FreshBasis(program, Inverter(program.matrix), np.array([1, 2, 3] * len(places) + [0], np.int8))
    expected = np.ravel(list(places.values()))
    assert fresh.status[:-1].tolist() == expected.tolist()
    assert fresh.value[:-1].tolist() == np.choose(expected - 1, [lower, upper, 0.0]).tolist()


@pytest.mark.parametrize("dtype", [np.int8, np.int32])
@pytest.mark.parametrize(("position", "wrong"), [(0, -1), (37, 4), (99, 4)])
def test_a_status_out_of_range_is_refused(dtype, position, wrong):
    program, status = program_of(np.ones((1, 99))), np.ones(100, dtype)
    status[position] = wrong
    with pytest.raises(ValueError, match=f"item {position} is {wrong}, outside"):
        FreshBasis(program, Inverter(program.matrix), status)


def test_the_crash_is_triangular_and_keeps_its_columns_within_bounds():
    program = bounded_program(0, 200, 400, 0.01)
    inverter, status = Inverter(program.matrix), Crash(program).statuses()
    fresh, logical = (
        FreshBasis(program, inverter, status),
        FreshBasis(program, inverter, logical_vertex(program).status),
    )
    columns = fresh.basic[fresh.basic < program.columns]
    assert len(columns) > 50
    assert not fresh.repaired
    assert fresh.factors.count == (np.diff(program.start)[columns] - 1).sum()
    assert not fresh.sides(1e-7)[: program.columns].any()
    assert np.count_nonzero(fresh.sides(1e-7)) < np.count_nonzero(logical.sides(1e-7))


def test_only_a_very_wide_problem_is_sifted():
    rng = np.random.default_rng(0)
    for columns, most in ((500, 500), (5000, 400)):
        program = program_of(rng.random((5, columns)), c=-rng.random(columns), row_upper=1.0)
        movable = Driver(program, Settings()).advance().start.movable[:columns]
        assert most // 4 < movable.sum() <= most
        assert movable.all() == (columns == 500)


@pytest.mark.parametrize("lower", [-1.0, 3000.0])
def test_sifting_reaches_the_verdict_of_the_whole_problem(lower):
    rng = np.random.default_rng(1)
    problem = asynplex.Problem(
        rng.normal(size=4000), rng.normal(size=(5, 4000)), lower, lower + 2, col_upper=1
    )
    result = asynplex.solve_sync(problem, presolve=False, method="primal")
    assert result.stats.epochs > 1
    assert result.status == reference(problem)[0] == ("optimal" if lower < 0 else "infeasible")
    verify(problem, result)
