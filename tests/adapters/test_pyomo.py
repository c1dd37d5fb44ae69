import io
import logging

import numpy as np
import pytest

pyo = pytest.importorskip("pyomo.environ")

from pyomo.contrib.solver.common import util  # noqa: E402
from pyomo.contrib.solver.common.results import TerminationCondition  # noqa: E402

from asynplex import InputError  # noqa: E402
from asynplex.adapters.pyomo import Asynplex, find_conflict  # noqa: E402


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
    with pytest.raises(util.NoFeasibleSolutionError, match="infeasible"):
        pyo.SolverFactory("asynplex").solve(model)


def test_unbounded():
    model = workshop()
    model.b.deactivate()
    model.c.deactivate()
    assert condition(model) == TerminationCondition.unbounded


def test_limits():
    assert condition(workshop(), time_limit=0) == TerminationCondition.maxTimeLimit
    options = {"iteration_limit": 0, "presolve": False}
    assert condition(workshop(), solver_options=options) == TerminationCondition.iterationLimit
    results = Asynplex().solve(
        workshop(),
        solver_options={"Cutoff": 50},
        raise_exception_on_nonoptimal_result=False,
        load_solutions=False,
    )
    assert results.termination_condition == TerminationCondition.objectiveLimit
    assert 46 - 1e-9 <= results.objective_bound < 50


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
    model = workshop()
    model.pair = pyo.Var([1, 2], bounds=(0, 1))
    model.choice = pyo.SOSConstraint(var=model.pair, sos=1)
    with pytest.raises(util.IncompatibleModelError, match="SOSConstraint like choice"):
        Asynplex().solve(model)


@pytest.mark.parametrize(
    "mix",
    [
        lambda m: 3 * m.x == 0.3,
        lambda m: 3e12 * m.x - 0.3e12 == 0,
        lambda m: 3 * m.x * m.x == 0.03,
        lambda m: 3 * m.share == 0.3,
        lambda m: 3 * m.x * m.x - 0.3 * m.x == 0,
        lambda m: 3 * m.x + m.spare <= 0.3,
        lambda m: 3 * m.share + m.spare <= 0.3,
    ],
)
def test_a_constraint_on_fixed_values_is_allowed_its_rounding(mix):
    model = pyo.ConcreteModel()
    model.x, model.y, model.spare = pyo.Var(), pyo.Var(bounds=(0, 6)), pyo.Var(bounds=(0, 1))
    model.share = pyo.Param(initialize=0.1, mutable=True)
    model.goal = pyo.Objective(expr=model.x + model.y, sense=pyo.maximize)
    model.mix = pyo.Constraint(expr=mix(model))
    model.x.fix(0.1)
    results = pyo.SolverFactory("asynplex").solve(model, load_solutions=False)
    pyo.assert_optimal_termination(results)
    assert results.problem.lower_bound == pytest.approx(6.1)
    model.x.fix(0.10001)
    model.share = 0.10001
    assert condition(model) == TerminationCondition.provenInfeasible


def packing(seed, scale=1.0):
    random, model = np.random.default_rng(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(12), bounds=(0, None))
    model.goal = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    model.rows = pyo.ConstraintList()
    for weights in random.random((12, 12)).tolist():
        model.rows.add(sum(weight * model.x[j] for j, weight in enumerate(weights)) <= scale)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


@pytest.mark.parametrize("scale", [1, 1e11])
@pytest.mark.parametrize("step", [1, 2])
def test_solve_fix_and_solve_again(scale, step):
    for seed in range(20):
        model = packing(seed, scale)
        first = Asynplex().solve(model).incumbent_objective
        for j in range(0, 12, step):
            model.x[j].fix()
        assert Asynplex().solve(model).incumbent_objective == pytest.approx(first, rel=1e-9)


def test_a_fixed_variable_may_be_discrete_or_a_factor():
    model = workshop()
    model.on = pyo.Var(within=pyo.Binary)
    model.on.fix(1)
    model.switch = pyo.Constraint(expr=model.on * model.y <= 4 * model.on)
    assert Asynplex().solve(model).incumbent_objective == pytest.approx(40)
    assert model.dual[model.switch] == pytest.approx(3)
    model.on.value = None
    with pytest.raises(InputError, match="switch has a term with no usable value"):
        Asynplex().solve(model)


@pytest.mark.parametrize("load", [True, False])
def test_a_limit_gives_the_point_and_no_duals(load):
    model, solver = packing(0), pyo.SolverFactory("asynplex")
    solver.solve(model)
    best = pyo.value(model.goal)
    assert len(model.dual) == len(model.rc) == 12
    options = {"iteration_limit": 1, "pricing": "dantzig"}
    results = solver.solve(model, load_solutions=load, warmstart=False, options=options)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations
    if not load:
        model.solutions.load_from(results)
    assert pyo.value(model.goal) == pytest.approx(results.problem.lower_bound)
    assert pyo.value(model.goal) < best
    assert len(model.dual) == len(model.rc) == 0


def test_the_newer_interface_refuses_duals_at_a_limit():
    options = {"iteration_limit": 1, "pricing": "dantzig"}
    results = Asynplex().solve(packing(0), solver_options=options, raise_exception_on_nonoptimal_result=False)
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals()
    with pytest.raises(util.NoReducedCostsError):
        results.solution_loader.get_reduced_costs()


@pytest.mark.parametrize("x", [0, 5])
def test_report_timing(x, capsys):
    model = workshop()
    model.x.fix(x)
    pyo.SolverFactory("asynplex").solve(model, report_timing=True, load_solutions=False)
    assert "translate" in capsys.readouterr().out


def test_a_variable_with_only_zero_coefficients_gets_a_value():
    model = workshop()
    model.idle = pyo.Var(range(6), bounds=(1.5, 3))
    model.idle[3].domain = pyo.Integers
    model.zero = pyo.Param(initialize=0, mutable=True)
    model.profit.expr += 0 * model.idle[0] + model.zero * model.idle[1]
    model.d = pyo.Constraint(expr=model.idle[2] - model.idle[2] + 0 * model.idle[3] <= 1)
    model.e = pyo.Constraint(expr=model.idle[4] <= np.inf)
    Asynplex().solve(model)
    assert all(1.5 <= model.idle[j].value <= 3 for j in range(5))
    assert model.idle[3].value in (2, 3)
    assert model.idle[5].value is None


def test_other_solvers_options():
    options = {"threads": 1, "presolve": "off", "mip_rel_gap": 0.01, "simplex_iteration_limit": 1e4}
    pyo.assert_optimal_termination(pyo.SolverFactory("asynplex").solve(workshop(), options=options))
    with pytest.raises(InputError, match="no option 'colour'"):
        pyo.SolverFactory("asynplex").solve(workshop(), options={"colour": 1})


def test_unusable_numbers_are_called_by_the_models_names():
    model = workshop()
    model.huge = pyo.Constraint(expr=1e25 * model.y <= 1)
    with pytest.raises(InputError, match="the coefficient of y in huge is 1e"):
        Asynplex().solve(model)
    model.huge.set_value(model.y <= -1e30)
    assert condition(model) == TerminationCondition.provenInfeasible
    model.profit.expr += 1e30 * model.z
    with pytest.raises(InputError, match=r"^z has a cost of 1e\+30"):
        Asynplex().solve(model)


def test_templated_constraints(monkeypatch):
    monkeypatch.setattr("pyomo.core.base.constraint.TEMPLATIZE_CONSTRAINTS", True)
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2, 3])
    model.goal = pyo.Objective(expr=sum(model.x.values()))
    model.least = pyo.Constraint([1, 2, 3], rule=lambda model, i: model.x[i] >= i)
    assert hasattr(model.least[1], "template_expr")
    assert Asynplex().solve(model).incumbent_objective == 6


def test_a_conflict_is_the_models_own_constraints():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["a", "b"], bounds=(0, 9))
    model.cap = pyo.Constraint(["a", "b"], rule=lambda model, k: (1, model.x[k], 3))
    model.order = pyo.Constraint(expr=model.x["a"] + model.x["b"] == 6)
    with pytest.raises(InputError, match="is feasible"):
        find_conflict(model)
    model.x["b"].fix(2)
    conflict = find_conflict(model)
    assert conflict.constraints == ((model.cap["a"], "upper", None), (model.order, "lower", None))
    ((variable, side, _),) = conflict.variables
    assert variable is model.x["b"] and side == "upper" and "x[b] <= 2" in str(conflict)


@pytest.mark.parametrize("load", [True, False])
@pytest.mark.parametrize("has_objective", [True, False])
def test_slacks(load, has_objective):
    model = workshop()
    model.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.floor = pyo.Constraint(expr=model.x + 1 >= 2)
    if not has_objective:
        model.profit.deactivate()
        model.x.bounds, model.y.bounds = (2, 2), (6, 6)
    results = pyo.SolverFactory("asynplex").solve(model, load_solutions=load)
    if not load:
        model.solutions.load_from(results)
    rows = [model.a, model.b, model.c, model.floor]
    assert [model.slack[row] for row in rows] == pytest.approx([2, 11, 0, -1])


def test_a_missing_objective_has_no_value():
    model = workshop()
    model.profit.deactivate()
    results = Asynplex().solve(model)
    assert results.incumbent_objective is results.objective_bound is None


def test_the_log(tmp_path, capsys, caplog):
    solver = pyo.SolverFactory("asynplex")
    solver.solve(workshop(), logfile=str(tmp_path / "solve.log"))
    assert "optimal" in (tmp_path / "solve.log").read_text() and not capsys.readouterr().out
    solver.solve(workshop(), tee=True)
    assert (
        capsys.readouterr().out.count("Status") == (tmp_path / "solve.log").read_text().count("Status") == 1
    )
    stream = io.StringIO()
    with caplog.at_level(logging.INFO, "planner"):
        results = Asynplex().solve(workshop(), tee=[stream, logging.getLogger("planner")])
    assert results.solver_log == stream.getvalue() and "optimal" in caplog.text
    assert "optimal" in Asynplex().solve(workshop()).solver_log and not capsys.readouterr().out


def test_the_options_of_one_call_add_to_the_solvers_own_and_do_not_last():
    solver = pyo.SolverFactory("asynplex", solver_io="python")
    solver.options["iteration_limit"] = 1
    results = solver.solve(packing(0), load_solutions=False, options={"threads": 1}, suffixes=["dual"])
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert solver.options.value() == {"iteration_limit": 1}
    solver.options["iteration_limit"] = None
    solver.solve(packing(0), load_solutions=False, timelimit=0)
    pyo.assert_optimal_termination(solver.solve(packing(0)))


def test_warmstart_with_a_new_solver_is_from_the_variables_values():
    model = packing(0)
    assert Asynplex().solve(model, warmstart=True).extra_info.iterations > 0
    assert Asynplex().solve(model, warmstart=True).extra_info.iterations == 0
    solver = pyo.SolverFactory("asynplex")
    assert solver.warm_start_capable()
    pyo.assert_optimal_termination(solver.solve(model, warmstart=True, options={"iteration_limit": 1}))


def test_the_barrier_method_is_used_for_a_second_solve_too():
    model, solver = packing(0), Asynplex(solver_options={"solver": "ipm"})
    assert all(solver.solve(model).extra_info.barrier_iterations > 0 for _ in range(2))
