"""The tests that the installed CVXPY has for its LP solvers, run against ours."""

import pytest

cp = pytest.importorskip("cvxpy")

from cvxpy.reductions.solvers import defines  # noqa: E402
from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs  # noqa: E402

from asynplex.adapters.cvxpy import Asynplex  # noqa: E402
from tests.adapters.shipped_tests import import_tests  # noqa: E402

theirs = import_tests("cvxpy.tests.test_conic_solvers")


# CVXPY's test_lp_7 runs only with SDPA's multiple-precision build.
@pytest.mark.parametrize("name", [*"0123456", "bound_attr"])
@pytest.mark.parametrize("solver", [Asynplex(), "ASYNPLEX"], ids=["object", "name"])
def test_standard_lps(name, solver):
    getattr(StandardTestLPs, f"test_lp_{name}")(solver)


@pytest.mark.parametrize("kind", ["ineq", "eq"])
def test_standard_infeasible_lps_with_their_certificates(kind):
    getattr(StandardTestInfeasibleProblems, f"test_lp_{kind}_constraints")(Asynplex())


class TestInPlaceOfScipy(theirs.TestSCIPY):
    """CVXPY's tests of its interface to `linprog`, with our solver under that name."""

    @pytest.fixture(autouse=True)
    def our_solver(self, monkeypatch, request):
        if "_mi_" in request.node.name:
            pytest.skip("it needs an integer solver")
        monkeypatch.setitem(defines.SOLVER_MAP_CONIC, cp.SCIPY, Asynplex())
