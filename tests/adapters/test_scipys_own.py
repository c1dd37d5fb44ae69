"""The tests that the installed SciPy has for `linprog` with its HiGHS methods, run against ours."""

from typing import ClassVar

import pytest

import asynplex

theirs = pytest.importorskip("scipy.optimize.tests.test_linprog")

# Its other test classes are for its deprecated methods and its integer solver.
NOT_APPLICABLE = {
    "test_bug_17380": "it needs an integer solver",
    "test_highs_status_message": "it needs HiGHS's wording, and an integer solver",
    "test_maxiter": "it needs a method that takes over three pivots on its problem",
}


@pytest.fixture(autouse=True)
def our_linprog(monkeypatch, request):
    if reason := NOT_APPLICABLE.get(request.node.originalname):
        pytest.skip(reason)
    monkeypatch.setattr(theirs, "linprog", asynplex.linprog)
    monkeypatch.setattr("scipy.optimize.linprog", asynplex.linprog)


class TestDefault(theirs.LinprogHiGHSTests):
    """SciPy's tests of its HiGHS methods, with our `linprog` in place of its own."""

    method = "highs"
    options: ClassVar = {}

    def test_integrality_without_highs(self):
        pytest.skip("it needs an integer solver; with the dual method it expects the relaxation, and runs")


TestBarrier = theirs.TestLinprogHiGHSIPM
TestDual = theirs.TestLinprogHiGHSSimplexDual
globals().update({name: test for name, test in vars(theirs).items() if name.startswith("test_")})
