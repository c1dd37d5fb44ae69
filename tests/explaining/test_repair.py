import asyncio
from math import inf

import numpy as np
import pytest

import asynplex
from asynplex import InputError, Problem, find_repair_sync
from tests.awkward_problems import awkward_problem
from tests.certificates import verify
from tests.explanations import elastic_problem
from tests.random_problems import random_problem
from tests.rational import exact_answer

# Either supply may rise, or the demand fall. The second supply is the cheaper to use.
SHORT = Problem([3, 1], [[1, 1]], row_lower=10, col_upper=4, row_names=["demand"], col_names=["a", "b"])


def crossed(problem, random):
    """With one limit, of a row or a column, moved past its other."""
    axis = random.choice(["row", "col"])
    place = int(random.integers(len(getattr(problem, f"{axis}_lower"))))
    return problem.replace(**{f"{axis}_lower": {place: 3}, f"{axis}_upper": {place: -1}})


@pytest.mark.parametrize("kind", ["plain", "weighted", "crossed"])
def test_the_total_and_then_the_objective_are_exactly_the_best(kind):
    outcomes = set()
    for seed in range(40):
        random, problem = np.random.default_rng(seed), random_problem("infeasible", seed, size=6)
        problem, n = crossed(problem, random) if kind == "crossed" else problem, len(problem.c)
        weights = random.choice([1] if kind == "plain" else [0.5, 1, 3, inf, inf], (sum(problem.A.shape), 2))
        textbook = elastic_problem(problem, weights)
        status, total = exact_answer(textbook)
        if status == "infeasible":
            with pytest.raises(InputError, match="there is no repair"):
                find_repair_sync(problem, col_weights=weights[:n], row_weights=weights[n:])
            outcomes.add(status)
            continue
        repair = find_repair_sync(problem, col_weights=weights[:n], row_weights=weights[n:])
        verify(repair.problem, repair.result)
        assert repair.total == pytest.approx(total, rel=1e-12) and repair.best
        costs = np.r_[problem.c, np.zeros(len(textbook.c) - n)]
        least = textbook.with_rows([textbook.c], upper=np.nextafter(total, inf))
        status, objective = exact_answer(
            least.replace(c=costs, maximize=problem.maximize, offset=problem.offset)
        )
        assert repair.result.status == status
        assert objective is None or repair.result.objective == pytest.approx(objective, rel=1e-9, abs=1e-9)
        outcomes.add(status)
    assert outcomes >= ({"optimal"} if kind == "plain" else {"optimal", "infeasible"})


@pytest.mark.parametrize("family", ["rescaled", "wide", "big_m"])
def test_badly_scaled_models_become_feasible(family):
    moved = 0
    for seed in range(50):
        problem, meant = awkward_problem(family, seed)
        repair = find_repair_sync(problem)
        assert bool(repair.moves) == (exact_answer(meant)[0] == "infeasible")
        assert asynplex.solve_sync(repair.problem).status in ("optimal", "unbounded")
        moved += bool(repair.moves)
    assert moved >= 5


@pytest.mark.parametrize(
    ("weights", "move", "objective"),
    [
        ({}, ("row", "demand", "lower", 10, 8), 16),
        ({"row_weights": 2}, ("column", "b", "upper", 4, 6), 18),
        ({"row_weights": {0: inf}, "col_weights": {"b": (1, 5)}}, ("column", "a", "upper", 4, 6), 22),
        ({"weight": inf, "col_weights": {"a": 7}}, ("column", "a", "upper", 4, 6), 22),
        ({"row_weights": [1e15], "col_weights": [1e-3, 1e12]}, ("column", "a", "upper", 4, 6), 22),
    ],
)
def test_weights_choose_the_move(weights, move, objective):
    repair = asyncio.run(asynplex.find_repair(SHORT, **weights))
    assert (repair.moves, repair.result.objective) == ((move,), objective)
    assert repair.problem.col_names == SHORT.col_names


def test_a_weight_far_below_the_others_still_counts():
    """Moving the bound of c would gain without end, and next to the other weights costs all but nothing."""
    problem = SHORT.with_columns([-1], None, upper=5, names=["c"])
    repair = find_repair_sync(problem, weight=1e9, col_weights={"c": 1e-6})
    assert (repair.total, repair.result.objective, repair.best) == (2e9, 11, True)


def test_a_series_of_weights_goes_by_label():
    pandas = pytest.importorskip("pandas")
    repair = find_repair_sync(SHORT, row_weights=inf, col_weights=pandas.Series({"b": 9, "a": 2}))
    assert (repair.moves[0].name, repair.total) == ("a", 4)


def test_a_column_with_an_infinite_cost_stays_fixed():
    repair = find_repair_sync(SHORT.replace(c={"b": inf}), row_weights=inf, col_weights={"b": 0.1})
    assert repair.moves == (("column", "a", "upper", 4, 10),)


def test_rounding_is_no_move():
    problem = Problem([0] * 3, [[1, 1, 0], [0, 0, 1]], row_upper=[0.3, -2], col_lower=[0.1, 0.2, 0])
    assert find_repair_sync(problem, col_weights=2).moves == (("row", "R1", "upper", -2, 0),)


def test_a_repaired_model_may_be_unbounded():
    repair = find_repair_sync(SHORT.with_columns([-1], None))
    assert (repair.total, repair.result.status) == (2, "unbounded") and "but unbounded" in str(repair)


def test_a_feasible_model_needs_no_move():
    repair = find_repair_sync(SHORT.replace(col_upper=9))
    assert (repair.moves, repair.total, repair.result.objective) == ((), 0, 12)


@pytest.mark.parametrize(("name", "total"), [("bgdbg1", 352.377), ("klein1", 3.55549), ("qual", 0.0159925)])
def test_real_models_beside_highs(lp_cases, name, total):
    assert find_repair_sync(asynplex.read(lp_cases[f"infeasible/{name}"].path)).total == pytest.approx(
        total, 1e-5
    )


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"weight": inf}, "may not move are in conflict: 'demand', 'a', 'b'"),
        ({"weight": 0}, "weight must be above 0"),
        ({"row_weights": {"demand": np.nan}}, r"row_weights\['demand'\] must be above 0"),
        ({"row_weights": {"a": 1}}, "no row 'a'"),
        ({"col_weights": [1, 2, 3]}, "each of the 2 columns"),
        ({"col_weights": {"a": (1, 2, 3)}}, "or a pair"),
        ({"col_weights": "heavy"}, "real numbers"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(InputError, match=message):
        find_repair_sync(SHORT, **weights)


def test_no_time_gives_no_repair():
    with pytest.raises(TimeoutError):
        find_repair_sync(SHORT, time_limit=0)
