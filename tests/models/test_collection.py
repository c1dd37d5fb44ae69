"""The families are what they claim to be, by HiGHS, and the checks on verdicts can fail."""

from types import SimpleNamespace

import numpy as np
import pytest

from asynplex import Problem
from tests.models import FAMILIES
from tests.models.checks import fault_in
from tests.random_problems import reference


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_has_its_status_and_depends_only_on_size_and_seed(name):
    family = FAMILIES[name]
    for size, seed in (30, 0), (30, 1), (200, 2):
        assert reference(family(size, seed))[0] == family.status
    assert family(200, 0) == family(200, 0) != family(200, 1)
    assert 250 <= sum(family(1000, 0).A.shape) <= 6000


def test_the_sizes_run_from_the_smallest_to_the_largest():
    for family in FAMILIES.values():
        sizes = sorted({family.usual_size(seed) for seed in range(10)})
        assert (len(sizes), sizes[0], sizes[-1]) == (5, 30, family.largest)


@pytest.mark.parametrize(
    ("x", "y", "accuracy", "complaint"),
    [
        ([1, 0], 1, "full", None),
        ([1 - 1e-7, 0], 1, "full", "breaks a row"),
        ([1 - 1e-7, 0], 1, "scaled", None),
        ([1 - 1e-4, 0], 1, "scaled", "breaks a scaled bound or row"),
        ([1.0001, -1e-4], 1, "scaled", "breaks a scaled bound or row"),
        ([1, 0], 1.001, "scaled", "wrong sign"),
        ([0, 1], 1, "scaled", "duality gap"),
        ([np.nan, 0], 1, "scaled", "not finite"),
    ],
)
@pytest.mark.parametrize("row_unit", [1, 1e-3, 1e6])
def test_an_optimum_is_checked_at_the_accuracy_that_it_claims(x, y, accuracy, complaint, row_unit):
    problem, x = Problem([1, 2], [[row_unit, row_unit]], row_lower=row_unit), np.array(x, float)
    duals = {"row_duals": np.array([y / row_unit]), "reduced_costs": problem.c - y}
    result = SimpleNamespace(status="optimal", accuracy=accuracy, x=x, objective=problem.c @ x, **duals)
    fault = fault_in(SimpleNamespace(status="optimal"), problem, result)
    assert complaint in fault if complaint else fault is None
