"""Every method reaches the right verdict, with a proof, on small models of every family."""

import pytest

import asynplex
from tests.models import FAMILIES
from tests.models.checks import VERDICTS, fault_in

SIZES_AND_SEEDS = [(30, 0), (100, 1), (100, 2), (300, 4), (300, 5), (500, 6)]


@pytest.mark.parametrize("method", ["auto", "primal", "dual"])
@pytest.mark.parametrize("name", FAMILIES)
def test_small_models_get_their_verdicts(name, method):
    family, faults = FAMILIES[name], {}
    for size, seed in SIZES_AND_SEEDS:
        problem = family(size, seed)
        result = asynplex.solve_sync(problem, method=method, iteration_limit=100 * size)
        if fault := fault_in(family, problem, result) if result.status in VERDICTS else result.status:
            faults[size, seed] = fault
    assert not faults
