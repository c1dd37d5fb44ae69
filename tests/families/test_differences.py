import numpy as np
import pytest

from asynplex import Problem
from asynplex.families.differences import ProblemData, difference
from asynplex.solver_core.problem import matrix_of
from asynplex.transport.simulated.machine import size_of as bytes_of
from tests.families.random_changes import KINDS, applied, random_change
from tests.transport.problems import packing


def unnamed(problem):
    return ProblemData.of(problem).build()


@pytest.mark.parametrize("rows", [8, 300])
def test_a_difference_turns_any_version_into_any_other(rows):
    """Earlier, later and sibling versions are compared, since a caller may give a member any problem."""
    random, versions, differences = np.random.default_rng(rows), [packing(rows)], 0
    for _ in range(60):
        parent = versions[random.integers(len(versions))]
        versions.append(applied(parent, random_change(parent, random)))
    for old, new in random.choice(np.array(versions, object), (200, 2)):
        if (change := difference(old, new)) is not None:
            differences += 1
            assert unnamed(change.apply(unnamed(old))) == unnamed(new)
    assert differences > 50  # the rest went whole, since a row or column had to come back in the middle


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("costs", "sense", "several")])
def test_a_small_edit_of_a_large_problem_takes_few_bytes(kind):
    old = packing(1000)
    new = applied(old, random_change(old, np.random.default_rng(0), kind))
    assert new != old
    # The start of each column of the added rows takes 4 bytes.
    assert bytes_of(difference(old, new)) < 500 + 4 * len(old.c) * (kind == "rows")


def test_an_unrelated_problem_is_sent_whole():
    assert difference(packing(50), packing(50, seed=1)) is None


def test_a_problem_may_lose_and_regain_all_its_rows():
    full = Problem([1, 2], [[1, 0], [3, 4]], row_lower=1)
    empty = full.without_rows([0, 1])
    for old, new in (full, empty), (empty, full), (empty, empty.with_rows([[5, 6]], upper=7)):
        assert unnamed(difference(old, new).apply(unnamed(old))) == unnamed(new)


def test_problems_with_equal_matrices_share_one_on_a_worker():
    first = unnamed(packing(10))
    second = ProblemData.of(packing(10).replace(row_upper=3)).build(first)
    other = ProblemData.of(packing(10, seed=1)).build(first)
    assert matrix_of(second) is matrix_of(first) and second == unnamed(packing(10).replace(row_upper=3))
    assert other == unnamed(packing(10, seed=1))
