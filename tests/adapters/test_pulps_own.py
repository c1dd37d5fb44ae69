"""The tests that the installed PuLP has for every solver, run against ours."""

import pytest

pytest.importorskip("pulp")

from asynplex.adapters.pulp import PULP_4, Asynplex

theirs = pytest.importorskip("pulp.tests.solver_common" if PULP_4 else "pulp.tests.test_pulp")

NEED_AN_INTEGER_SOLVER = {
    *("test_mip", "test_mip_floats_objective", "test_initial_value", "test_feasibility_only"),
    *("test_integer_infeasible", "test_integer_infeasible_2", "test_export_dict_MIP"),
}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(monkeypatch, request, tmp_path):
    if request.node.name in NEED_AN_INTEGER_SOLVER:
        pytest.skip("it needs an integer solver")
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # PuLP 3's tests use what PuLP 4 removes
class TestAsynplex(theirs.BaseSolverTest.PuLPTest):
    """PuLP's tests of a solver."""

    solveInst = Asynplex
