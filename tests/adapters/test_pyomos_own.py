"""The tests that the installed Pyomo has for its HiGHS interface, run against our solver."""

import pytest

pytest.importorskip("pyomo.environ")
pytest.importorskip("parameterized")

from pyomo.opt import SolverFactory

from asynplex.adapters.pyomo import Asynplex, LegacyAsynplex
from tests.adapters.shipped_tests import import_tests

theirs = import_tests("pyomo.contrib.solver.tests.solvers.test_solvers")

NOT_APPLICABLE = {
    "test_domain_with_integers": "it needs an integer solver",
    "test_with_gdp": "it needs an integer solver",
    "test_node_limit": "it needs an integer solver",
    "test_mutable_quadratic_objective_qp": "it needs a quadratic solver",
}
# Pyomo makes a test for each solver from one function. These are the functions from which it makes HiGHS's.
CASES = [
    pytest.param(case, made.place_as, id=f"{case.__name__}.{made.place_as.__name__}")
    for case in (theirs.TestDualSignConvention, theirs.TestSolvers, theirs.TestLegacySolverInterface)
    for name, made in vars(case).items()
    if name.endswith("_highs")
]


def test_the_cases_were_found():
    assert len(CASES) >= 40


@pytest.mark.parametrize(("case", "function"), CASES)
def test_pyomos_case(case, function, monkeypatch):
    if reason := NOT_APPLICABLE.get(function.__name__):
        pytest.skip(reason)
    monkeypatch.setattr(theirs, "dual_solvers", [("asynplex", Asynplex)])
    monkeypatch.setitem(SolverFactory._cls, "asynplex_v2", LegacyAsynplex)
    function(*(case(), "asynplex", Asynplex, None)[: function.__code__.co_argcount])
