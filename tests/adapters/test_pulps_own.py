"""The tests that the installed PuLP has for every solver, run against ours."""

from typing import ClassVar

import pytest

pytest.importorskip("pulp")

from asynplex.adapters.pulp import PULP_4, Asynplex

theirs = pytest.importorskip("pulp.tests.solver_common" if PULP_4 else "pulp.tests.test_pulp")

NEED_AN_INTEGER_SOLVER = {
    *("test_mip", "test_mip_floats_objective", "test_initial_value", "test_feasibility_only"),
    *("test_integer_infeasible", "test_integer_infeasible_2", "test_export_dict_MIP"),
    *("test_decimal_815", "test_stats_objective_sense_max", "test_stats_objective_sense_min"),
}
# PuLP makes these checks only for solvers that opt in. PuLP 3 goes by the solver's name, so ours borrows one.
OPTIONAL = {
    "test_dual_variables_reduced_costs": "HiGHS",
    "test_sequential_solve": "GUROBI",
    "test_logPath": "GUROBI",
    "test_options_parsing_SCIP_HIGHS": "HiGHS_CMD",
}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(monkeypatch, request, tmp_path):
    if request.node.name in NEED_AN_INTEGER_SOLVER:
        pytest.skip("it needs an integer solver")
    if request.node.name in OPTIONAL and not PULP_4:
        monkeypatch.setattr(Asynplex, "name", OPTIONAL[request.node.name])
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # PuLP 3's tests use what PuLP 4 removes
class TestAsynplex(theirs.BaseSolverTest.PuLPTest):
    """PuLP's tests of a solver."""

    solveInst = Asynplex
    if PULP_4:
        pulp_test_overrides: ClassVar = {
            **{name: theirs.PulpTestConfig(skip=False) for name in OPTIONAL},
            "test_logPath": theirs.PulpTestConfig(skip=False, check_log_path=True),
            "test_repeated_name": theirs.ALLOW_REPEATED_VAR_NAMES,
        }
