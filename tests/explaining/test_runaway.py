import asyncio
from math import inf

import pytest

import asynplex
from asynplex import InputError, Problem, find_runaway_sync
from tests.awkward_problems import awkward_problem
from tests.explanations import verify_runaway
from tests.random_problems import random_problem
from tests.rational import exact_answer


@pytest.mark.parametrize("kind", ["unbounded", "arbitrary", "rescaled", "big_m"])
def test_random_runaways_are_exactly_right(kind):
    found = 0
    for seed in range(80):
        problem, meant = (
            awkward_problem(kind, seed) if kind in ("rescaled", "big_m") else [random_problem(kind, seed)] * 2
        )
        if exact_answer(meant)[0] == "unbounded":
            runaway = find_runaway_sync(problem)
            verify_runaway(problem, runaway, meant)
            assert runaway.minimal and (runaway.gain > 0) == problem.maximize
            found += 1
    assert found >= 5


def test_each_missing_bound_stops_it():
    problem = Problem([1, 0, 5], [[1, 2, 1]], 1, 1, col_lower=[-inf, 0, 0], col_upper=[inf, inf, 3])
    runaway = asyncio.run(asynplex.find_runaway(problem))
    assert (runaway.columns, runaway.gain) == ({"C0": -2, "C1": 1}, -2)
    assert runaway.bounds == {"C0": "lower", "C1": "upper"}
    for name, side in runaway.bounds.items():
        assert asynplex.solve_sync(problem.replace(**{f"col_{side}": {name: 0}})).status == "optimal"


@pytest.mark.parametrize(("upper", "fact"), [(1, "has an optimum"), (-1, "is infeasible")])
def test_other_problems_are_refused(upper, fact):
    with pytest.raises(InputError, match=fact):
        find_runaway_sync(Problem([-1], [[1]], row_upper=upper))
