"""Families of LPs: warm starts, ranging, and values by name."""

import io
import json
import pickle

import highspy
import numpy as np
import pytest

import asynplex
from asynplex import BasisStatus, InputError, Problem, solve_sync
from tests.certificates import verify
from tests.installing import MODEL
from tests.random_problems import KINDS, packing_problem, random_problem, reference

WORKSHOP = asynplex.read(io.StringIO(MODEL))
INF = np.inf


def variants(problem, random):
    rows, columns = problem.A.shape
    shift = random.integers(-1, 2, rows)
    yield problem.replace(c=problem.c + random.integers(-1, 2, columns))
    yield problem.replace(row_lower=problem.row_lower + shift, row_upper=problem.row_upper + shift)
    yield problem.replace(col_lower=-INF, col_upper=np.where(random.random(columns) < 0.5, 4, INF))
    yield problem.replace(maximize=not problem.maximize)
    yield problem.replace(A=problem.A.toarray() * (random.random(columns) < 0.7))  # the basis may be singular
    yield problem.with_rows(random.integers(-2, 3, (2, columns)), upper=1)
    yield problem.with_columns([-1, 1], random.integers(-2, 3, (rows, 2)), lower=[0, -INF], upper=[INF, 3])


@pytest.mark.parametrize("kind", KINDS)
def test_any_variant_can_start_from_the_last_basis(kind):
    for seed in range(12):
        problem = random_problem(kind, seed)
        basis = solve_sync(problem).basis
        for variant in variants(problem, np.random.default_rng(seed)):
            result = solve_sync(variant, basis=basis)
            verify(variant, result)
            assert result.status == reference(variant)[0]


def test_a_warm_start_takes_few_pivots():
    problem = packing_problem(200)
    first = solve_sync(problem)
    assert solve_sync(problem, basis=first.basis).stats.iterations == 0
    noise = np.random.default_rng(0).uniform(0.99, 1.01, 400)
    cut = problem.with_rows([first.x > 0.3], upper=0.98 * first.x[first.x > 0.3].sum())
    for variant in (problem.replace(c=problem.c * noise), problem.replace(row_upper=noise[:200]), cut):
        warm, cold = solve_sync(variant, basis=first.basis), solve_sync(variant)
        assert warm.objective == pytest.approx(cold.objective)
        assert warm.stats.iterations < cold.stats.iterations / 3


def test_values_by_name():
    result = solve_sync(WORKSHOP)
    assert result.columns == {"x": (2, 0, BasisStatus.BASIC), "y": (6, 0, BasisStatus.BASIC)}
    assert result.rows["b"]._asdict() == {"activity": 12, "dual": 1.5, "status": BasisStatus.AT_UPPER}
    assert pickle.loads(pickle.dumps(result)).rows == result.rows
    assert repr(result).startswith("<Result: optimal, objective 36,")


def test_a_saved_solution_claims_no_more_than_was_found():
    saved = io.StringIO()
    solve_sync(WORKSHOP.replace(col_lower=9)).write(saved, format="json")
    assert json.loads(saved.getvalue())["objective"] is None


def test_the_textbook_ranges():
    result = solve_sync(WORKSHOP)
    assert result.cost_ranges() == pytest.approx(np.array([[0, 7.5], [2, INF]]))
    assert result.rhs_ranges() == pytest.approx(np.array([[2, INF], [6, 18], [12, 24]]))
    assert result.rhs_ranges(["c", 0, -2]) == pytest.approx(result.rhs_ranges()[[2, 0, 1]])
    assert result.cost_ranges([]).shape == (0, 2)


@pytest.mark.parametrize("selection", [["z"], [2], [0.5], [True, False], "x", 0])
def test_a_bad_selection_is_refused(selection):
    with pytest.raises(InputError, match="column"):
        solve_sync(WORKSHOP).cost_ranges(selection)


def test_ranging_needs_an_optimum():
    with pytest.raises(InputError, match="infeasible"):
        solve_sync(WORKSHOP.replace(col_lower=9)).rhs_ranges()


def nondegenerate_problem(seed):
    """Continuous data in mixed units, with rows of every kind but ranges."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(2, 9), random.integers(8, 14)
    A = random.normal(size=(rows, columns)) * 10 ** random.uniform(-1, 1, (rows, 1))
    activity, kind = A @ random.uniform(0.2, 1, columns), random.integers(0, 3, rows)
    lower = np.where(kind == 0, -INF, activity - (kind == 1) * random.random(rows))
    upper = np.where(kind == 1, INF, activity + (kind == 0) * random.random(rows))
    return Problem(random.normal(size=columns), A, lower, upper, 0, random.uniform(1, 5, columns), seed % 2)


def test_ranges_agree_with_highs(tmp_path):
    for seed in range(150):
        problem = nondegenerate_problem(seed)
        asynplex.write(problem, tmp_path / "model.mps")
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / "model.mps"))
        highs.run()
        theirs, ours = highs.getRanging()[1], solve_sync(problem)
        costs = np.c_[theirs.col_cost_dn.value_, theirs.col_cost_up.value_][: len(problem.c)]
        assert ours.cost_ranges() == pytest.approx(costs, rel=1e-6), seed
        # For a row that does not bind, HiGHS ranges the activity instead.
        binding = np.flatnonzero(ours.basis.row_status != BasisStatus.BASIC)
        sides = np.c_[theirs.row_bound_dn.value_, theirs.row_bound_up.value_][binding]
        assert ours.rhs_ranges(binding) == pytest.approx(sides, rel=1e-6), seed


@pytest.mark.parametrize("kind", ["bounded", "degenerate", "free"])
def test_the_basis_is_optimal_at_the_end_of_each_range_and_not_beyond(kind):
    def holds(problem):
        return solve_sync(problem, basis=result.basis, iteration_limit=0).status == "optimal"

    def with_cost(column, cost):
        return problem.replace(c=np.where(np.arange(len(problem.c)) == column, cost, problem.c))

    def with_side(row, side):
        lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
        activity = result.rows[f"R{row}"].activity
        if lower[row] == upper[row]:
            lower[row] = upper[row] = side
        else:
            (upper if upper[row] - activity <= activity - lower[row] else lower)[row] = side
        return problem.replace(row_lower=lower, row_upper=upper)

    for seed in range(12):
        problem = random_problem(kind, seed, size=6)
        result = solve_sync(problem)
        free_rows = np.isinf(problem.row_lower) & np.isinf(problem.row_upper)
        for change, ranges in ((with_cost, result.cost_ranges()), (with_side, result.rhs_ranges())):
            for (place, end), limit in np.ndenumerate(ranges):
                if change is with_side and free_rows[place]:
                    assert np.isinf(limit)
                    continue
                assert holds(change(place, np.clip(limit, -1e4, 1e4))), (seed, place)
                assert np.isinf(limit) or not holds(change(place, limit + (0.01 if end else -0.01))), (
                    seed,
                    place,
                )
