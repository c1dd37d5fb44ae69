import asyncio
import pickle
from itertools import count
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import diags_array

import asynplex
from asynplex import InputError, Problem, find_conflict_sync
from asynplex.explaining import iis, solve_sequence
from tests.awkward_problems import awkward_problem
from tests.certificates import Unproved, verify_farkas
from tests.explanations import is_feasible, keeping, verify_conflict, without_each
from tests.random_problems import packing_problem, random_problem, reference


def members(problem, **options):
    conflict = find_conflict_sync(problem, **options)
    verify_conflict(problem, conflict)
    assert conflict.minimal
    return conflict.rows, conflict.columns


def chain(length):
    """Each column is at least 1 above the last, and there is no room for the final step."""
    A = diags_array([-1.0, 1.0], offsets=[0, 1], shape=(length, length + 1))
    return Problem(np.ones(length + 1), A, row_lower=1, col_lower=[0] + [-inf] * length, col_upper=length - 1)


@pytest.fixture
def solves(monkeypatch):
    made = []

    def solve(problem, **options):
        made.append(asynplex.solve_sync(problem, **options))
        return made[-1]

    monkeypatch.setattr(solve_sequence, "solve_sync", solve)
    return made


@pytest.mark.parametrize(
    ("problem", "rows", "columns"),
    [
        (Problem([1, 1], None, col_lower=[0, 3], col_upper=2), {}, {"C1": "both"}),
        (Problem([1], [[1], [2]], row_lower=[0, 3], row_upper=2), {"R1": "both"}, {}),
        (Problem([1], [[1], [0]], row_lower=1), {"R1": "lower"}, {}),
        (Problem([1], [[0]], row_lower=3, row_upper=1), {"R0": "lower"}, {}),
        (Problem([], np.zeros((1, 0)), row_upper=-1), {"R0": "upper"}, {}),
        (Problem([0, 0], [[1, 1], [1, 1]], [1, 2], [1, 2]), {"R0": "upper", "R1": "lower"}, {}),
        (Problem([0], [[-2]], row_lower=1, row_upper=5), {"R0": "lower"}, {"C0": "lower"}),
        (Problem([0], [[1]], row_lower=1e12 + 1, col_upper=1e12), {"R0": "lower"}, {"C0": "upper"}),
        (
            Problem([1e30, 1], [[1, 1]], 5, col_upper=[inf, 2]),
            {"R0": "lower"},
            {"C0": "upper", "C1": "upper"},
        ),
        (Problem([inf], [[1]], row_upper=2, col_upper=3, maximize=True), {"R0": "upper"}, {"C0": "lower"}),
    ],
    ids=[
        "column",
        "row",
        "empty",
        "empty-crossed",
        "no-columns",
        "equations",
        "range",
        "large",
        "forbidden",
        "forbidden-max",
    ],
)
def test_small_cases(problem, rows, columns):
    assert members(problem) == (rows, columns)


@pytest.mark.parametrize(
    "kind", ["infeasible", "arbitrary", "empty", "forbidden", "rescaled", "wide", "big_m"]
)
def test_random_conflicts_are_exactly_right(kind):
    marks = []
    for seed in range(50 if kind in ("infeasible", "forbidden") else 120):
        if kind in ("rescaled", "wide", "big_m"):
            problem, meant = awkward_problem(kind, seed)
        else:
            problem = meant = random_problem("bounded" if kind == "forbidden" else kind, seed)
        if kind == "forbidden":
            is_forbidden = np.isfinite(problem.col_lower) & (np.arange(len(problem.c)) % 2 == 0)
            problem = meant = problem.replace(c=np.where(is_forbidden, 1e30, problem.c), maximize=False)
        if not is_feasible(
            keeping(meant, *(dict.fromkeys(x, "both") for x in (meant.row_names, meant.col_names)))
        ):
            conflict = find_conflict_sync(problem)
            verify_conflict(meant, conflict)
            assert asynplex.solve_sync(conflict.problem).status == "infeasible"
            marks.append(conflict.minimal)
    assert len(marks) >= 15 and np.mean(marks) >= (0.85 if kind == "big_m" else 1)


def test_re_solves_alone_reach_a_minimal_set(monkeypatch, solves):
    monkeypatch.setattr(iis, "necessary_limits", lambda proof, limited, basis: np.zeros_like(limited))
    monkeypatch.setattr(iis, "SMALL_CONFLICT", inf)
    sizes = [sum(map(len, members(random_problem("infeasible", seed)))) for seed in range(25)]
    assert sum(result.status == "optimal" for result in solves) >= sum(sizes)


def test_a_proof_that_mixes_two_conflicts_is_reduced_to_one(monkeypatch):
    monkeypatch.setattr(iis, "SMALL_CONFLICT", inf)
    problem = Problem([0, 0], np.repeat(np.eye(2), 2, axis=0), [2, -inf] * 2, [inf, 1] * 2, -inf)
    search = iis.IisSearch(problem, None).find(np.array([1.0, -1, 1, -1]))
    finding = solve_sequence.run_sequence_sync(search, solve_sequence.SharedOptions())
    assert finding.minimal and np.flatnonzero(finding.factors).tolist() in ([2, 3], [4, 5])


def test_the_checker_notices_a_redundant_member_and_a_missing_one():
    problem = Problem([0], [[1], [1], [1]], [2, -inf, -inf], [inf, 1, 5])
    found = vars(find_conflict_sync(problem))
    for rows, message in (
        ({**found["rows"], "R2": "upper"}, "not needed"),
        ({"R0": "lower"}, "can all hold"),
    ):
        with pytest.raises(Unproved, match=message):
            verify_conflict(problem, SimpleNamespace(**found | {"rows": rows}))


def test_a_small_conflict_is_preferred_to_a_long_row():
    """The first row is out of reach of its 40 columns. With the second, three limits explain it."""
    A = np.ones((2, 40))
    A[1, 0] = 0
    problem = Problem(np.zeros(40), A, row_lower=[50, -inf], row_upper=[inf, 30], col_upper=1)
    assert members(problem) == ({"R0": "lower", "R1": "upper"}, {"C0": "upper"})


def test_a_long_conflict_takes_few_solves(solves):
    conflict = find_conflict_sync(chain(2000))
    assert (len(conflict.rows), conflict.columns) == (2000, {"C0": "lower", "C2000": "upper"})
    assert conflict.minimal and len(solves) <= 4


@pytest.mark.parametrize("name", ["bgdbg1", "bgprtr", "chemcom", "pang"])
def test_real_models_beside_highs(lp_cases, name):
    problem = asynplex.read(lp_cases[f"infeasible/{name}"].path)
    conflict = find_conflict_sync(problem)
    assert (
        conflict.minimal and reference(keeping(problem, conflict.rows, conflict.columns))[0] == "infeasible"
    )
    assert {reference(rest)[0] for _, rest in without_each(problem, conflict)} == {"optimal"}


@pytest.mark.parametrize("name", ["cplex2", "vol1"])
def test_a_conflict_near_the_tolerance_is_not_called_minimal(lp_cases, name):
    conflict = find_conflict_sync(asynplex.read(lp_cases[f"infeasible/{name}"].path))
    verify_farkas(conflict.problem, conflict.ray)
    assert not conflict.minimal and "too close to the tolerance" in str(conflict)


def test_the_tolerance_decides_what_is_feasible():
    problem = Problem([0], [[1]], row_lower=1.0001, col_upper=1)
    assert members(problem) == ({"R0": "lower"}, {"C0": "upper"})
    with pytest.raises(InputError, match="is feasible"):
        find_conflict_sync(problem, tolerance=0.01)


def test_a_big_m_that_is_switched_off_gives_a_minimal_conflict():
    problem = Problem([0, 0], [[1, -1e12]], row_upper=0, col_lower=[3, 0], col_upper=[inf, 0])
    assert members(problem) == ({"R0": "upper"}, {"C0": "lower", "C1": "upper"})


def test_rounding_is_no_conflict_beside_a_real_one():
    problem = Problem([0] * 3, [[1, 1, 0]], row_upper=0.3, col_lower=[0.1, 0.2, 0])
    with pytest.raises(InputError, match="is feasible"):
        find_conflict_sync(problem)
    problem = problem.with_rows([[1, 0, 1], [1, 0, 1]], [5, -inf], [inf, 4])
    assert members(problem) == ({"R1": "lower", "R2": "upper"}, {})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Problem([-1], None),), "is feasible"),
        (("model.lp",), "must be a Problem"),
        ((chain(2), -1), "time_limit must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        find_conflict_sync(*arguments)


def test_wherever_the_time_runs_out_the_set_is_infeasible(monkeypatch):
    problem, outcomes = chain(6), []
    for limit in range(6):
        ticks = count()
        monkeypatch.setattr(
            solve_sequence, "time", SimpleNamespace(monotonic=lambda ticks=ticks: 1000 * next(ticks))
        )
        conflict = find_conflict_sync(problem, time_limit=1000 * limit + 500)
        assert not is_feasible(keeping(problem, conflict.rows, conflict.columns))
        outcomes.append((conflict.ray is not None, conflict.minimal))
    assert outcomes == sorted(outcomes) and set(outcomes) == {(False, False), (True, False), (True, True)}


def test_a_solve_that_meets_the_time_limit_ends_the_search(slowed_down):
    problem = packing_problem(2000)
    conflict = find_conflict_sync(problem.with_rows([problem.c], lower=600), time_limit=0.05)
    assert (conflict.ray, conflict.minimal) == (None, False)
    assert "not proved" in repr(conflict) and "ended before" in str(conflict)


@pytest.mark.parametrize("large", [0, inf], ids=["in a thread", "in the loop"])
def test_awaiting_gives_the_same_and_shares_the_loop(monkeypatch, large):
    monkeypatch.setattr(solve_sequence, "SMALL_SIZE", large)

    async def main():
        task, turns = asyncio.create_task(asynplex.find_conflict(chain(5))), 0
        while not task.done():
            turns += 1
            await asyncio.sleep(0 if turns < 3 else 0.01)
        return task.result(), turns

    conflict, turns = asyncio.run(main())
    assert conflict.minimal and len(conflict.rows) == 5 and turns >= 3


def test_cancelling_leaves_no_task(slowed_down):
    async def main():
        problem = packing_problem(2000)
        task = asyncio.create_task(asynplex.find_conflict(problem.with_rows([problem.c], lower=600)))
        await asyncio.sleep(0.05)
        task.cancel()
        await asyncio.wait([task])
        return task.cancelled(), asyncio.all_tasks() - {asyncio.current_task()}

    assert asyncio.run(main()) == (True, set())


def test_a_conflict_can_be_pickled():
    conflict = find_conflict_sync(chain(3))
    assert str(pickle.loads(pickle.dumps(conflict))) == str(conflict)
