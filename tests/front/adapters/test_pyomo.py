import pytest

pyo = pytest.importorskip("pyomo.environ")

from pyomo.contrib.solver.common import util  # noqa: E402
from pyomo.contrib.solver.common.results import TerminationCondition  # noqa: E402

from asynplex.adapters.pyomo import Asynplex  # noqa: E402


def workshop(sense=pyo.maximize):
    model = pyo.ConcreteModel()
    model.x, model.y, model.z, model.unused = (pyo.Var(within=pyo.NonNegativeReals) for _ in range(4))
    model.fixed = pyo.Var(initialize=2)
    model.fixed.fix()
    model.profit = pyo.Objective(expr=-sense * (3 * model.x + 5 * model.y - model.z + 10), sense=sense)
    model.a = pyo.Constraint(expr=model.x <= 4)
    model.b = pyo.Constraint(expr=(-10, model.fixed - 2 * model.y, 1))
    model.c = pyo.Constraint(expr=3 * model.x + 2 * model.y + model.z == 18)
    model.constant = pyo.Constraint(expr=model.fixed <= 3)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_values_duals_and_reduced_costs(sense):
    model = workshop(sense)
    pyo.assert_optimal_termination(pyo.SolverFactory("asynplex").solve(model))
    assert pyo.value(model.profit) == pytest.approx(-sense * 46)
    assert [model.x.value, model.y.value, model.z.value, model.unused.value] == pytest.approx([2, 6, 0, None])
    rows = [model.a, model.b, model.c, model.constant]
    assert [-sense * model.dual[row] for row in rows] == pytest.approx([0, -1.5, 1, 0])
    assert -sense * model.rc[model.z] == pytest.approx(-2)


def test_loading_later():
    model = workshop()
    results = pyo.SolverFactory("asynplex").solve(model, load_solutions=False, options={"pricing": "dantzig"})
    assert model.x.value is None
    model.solutions.load_from(results)
    assert (model.x.value, model.dual[model.c]) == pytest.approx((2, 1))


def test_the_newer_interface():
    model = workshop()
    results = Asynplex().solve(model, load_solutions=False)
    assert results.incumbent_objective == results.objective_bound == pytest.approx(46)
    assert results.solution_loader.get_duals([model.c]) == pytest.approx({model.c: 1})
    assert list(results.solution_loader.get_vars([model.y]).values()) == pytest.approx([6])


def condition(model, **keywords):
    keywords |= {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return Asynplex().solve(model, **keywords).termination_condition


def test_infeasible():
    model = workshop()
    model.x.setlb(5)
    assert condition(model) == TerminationCondition.provenInfeasible
    with pytest.raises(util.NoOptimalSolutionError):
        Asynplex().solve(model)
    with pytest.raises(util.NoFeasibleSolutionError):
        pyo.SolverFactory("asynplex").solve(model)
    model = workshop()
    model.fixed.fix(4)
    assert condition(model) == TerminationCondition.provenInfeasible


def test_unbounded():
    model = workshop()
    model.b.deactivate()
    model.c.deactivate()
    assert condition(model) == TerminationCondition.unbounded


def test_limits():
    assert condition(workshop(), time_limit=0) == TerminationCondition.maxTimeLimit
    options = {"iteration_limit": 0, "presolve": False}
    assert condition(workshop(), solver_options=options) == TerminationCondition.iterationLimit


def test_no_objective_and_no_constraints():
    model = workshop()
    model.profit.deactivate()
    Asynplex().solve(model)
    assert pyo.value(model.c.body) == pytest.approx(18)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 5))
    model.cost = pyo.Objective(expr=-model.x)
    assert Asynplex().solve(model).incumbent_objective == -5


def test_what_is_not_an_lp_is_refused():
    model = workshop()
    model.x.domain = pyo.Integers
    with pytest.raises(util.IncompatibleModelError, match="discrete variables like x"):
        Asynplex().solve(model)
    model = workshop()
    model.second = pyo.Objective(expr=model.x)
    with pytest.raises(util.IncompatibleModelError, match="one active objective"):
        Asynplex().solve(model)
    model = workshop()
    model.curved = pyo.Constraint(expr=model.x * model.y <= 1)
    with pytest.raises(Exception, match="nonlinear"):
        Asynplex().solve(model)
