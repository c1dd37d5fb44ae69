"""Python 3.11 installs PuLP 3 and Python 3.13 installs PuLP 4. These run on either."""

import numpy as np
import pytest

pulp = pytest.importorskip("pulp")

from asynplex.adapters.pulp import PULP_4, Asynplex, find_conflict  # noqa: E402

OPTIMAL, INFEASIBLE, UNBOUNDED = 1, -1, -2


def status(model, solver=None):
    outcome = model.solve(solver or Asynplex())
    return outcome.status if PULP_4 else outcome


def workshop(sense=pulp.LpMaximize, category="Continuous"):
    model = pulp.LpProblem("workshop", sense)
    x, y, z = (model.add_variable(name, 0, None, category) for name in "xyz")
    model += -sense * (3 * x + 5 * y - z + 10)
    model += x <= 4, "a"
    model += -2 * y >= -12, "b"
    model += 3 * x + 2 * y + z == 18, "c"
    return model, (x, y, z)


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
def test_values_duals_and_slacks(sense):
    model, variables = workshop(sense)
    assert status(model) == OPTIMAL
    rows = [model.get_constraint_by_name(name) for name in "abc"]
    assert pulp.value(model.objective) == model.solverModel.objective == pytest.approx(-sense * 46)
    assert [variable.varValue for variable in variables] == pytest.approx([2, 6, 0])
    assert [-sense * variable.dj for variable in variables] == pytest.approx([0, 0, -2])
    assert [-sense * row.pi for row in rows] == pytest.approx([0, -1.5, 1])
    assert [row.slack for row in rows] == pytest.approx([2, 0, 0])


def test_infeasible_leaves_no_stale_values():
    model, (x, y, _) = workshop()
    assert status(model) == OPTIMAL
    model += x + y >= 100
    assert status(model) == INFEASIBLE
    assert x.varValue is None


def test_unbounded():
    model = pulp.LpProblem("open")
    x, y = model.add_variable("x"), model.add_variable("y", None, 3)
    model += x + y
    model += x - y <= 1
    assert status(model) == UNBOUNDED


def test_no_objective_and_no_constraints():
    model = pulp.LpProblem("feasibility")
    x = model.add_variable("x", 1, 5)
    model += 2 * x == 6
    assert (status(model), x.varValue) == (OPTIMAL, 3)
    model = pulp.LpProblem("box")
    x = model.add_variable("x", 1, 5)
    model += -x
    assert (status(model), x.varValue) == (OPTIMAL, 5)


def test_integers_are_relaxed_only_when_asked():
    model, _ = workshop(category="Integer")
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        status(model)
    assert status(model, Asynplex(mip=False)) == OPTIMAL


def test_special_ordered_sets_are_refused():
    model, (x, y, _) = workshop()
    if PULP_4:
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "choice", {x: 1, y: 2})
    else:
        model.sos1["choice"] = {x: 1, y: 2}
    with pytest.raises(pulp.PulpSolverError, match="ordered sets"):
        status(model, Asynplex(mip=False))


def packing():
    random, model = np.random.default_rng(0), pulp.LpProblem("packing", pulp.LpMaximize)
    x = [model.add_variable(f"x{number}", 0) for number in range(30)]
    model += pulp.lpSum(x)
    for weights in random.random((30, 30)).tolist():
        model += pulp.lpDot(weights, x) <= 1
    return model


def test_a_limit_is_never_reported_as_optimal():
    model = packing()
    assert status(model, Asynplex(iteration_limit=2).copy()) == (
        pulp.LpSolveStatus.IterationLimit if PULP_4 else 0
    )
    assert model.valid(1e-7)
    assert status(model, Asynplex(timeLimit=0)) == (pulp.LpSolveStatus.TimeLimit if PULP_4 else 0)
    assert status(model, Asynplex(Cutoff=99)) == (pulp.LpSolveStatus.Stopped if PULP_4 else 0)


def test_resolve():
    (model, (_, y, _)), solver = workshop(), Asynplex()
    model.solve(solver)
    y.upBound = 3
    model.resolve(solver)
    assert pulp.value(model.objective) == pytest.approx(37)


def test_the_options_of_pulps_other_solvers():
    model, _ = workshop()
    assert (
        status(model, Asynplex(threads=1, gapRel=0.01, warmStart=True, options=None, logPath=None)) == OPTIMAL
    )
    with pytest.raises(pulp.PulpSolverError, match="no option 'colour'"):
        status(model, Asynplex(colour="red"))
    with pytest.raises(pulp.PulpSolverError, match="timeLimit must be"):
        status(model, Asynplex(timeLimit=-1))


def test_integers_fixed_at_whole_numbers_are_no_obstacle():
    model, variables = workshop(category="Integer")
    for variable, value in zip(variables, [2, 6, 0], strict=True):
        variable.lowBound = variable.upBound = value
    assert (status(model), pulp.value(model.objective)) == (OPTIMAL, 46)
    variables[2].lowBound = variables[2].upBound = 0.5
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        status(model)


def test_fixed_values_and_constants_are_allowed_their_rounding():
    model, (x, _, _) = workshop()
    idle = model.add_variable("idle", 1, 2)
    x.lowBound = x.upBound = 0.1
    model += 3 * x == 0.3
    model += idle - idle + 3 * 0.1 == 0.3
    assert status(model) == OPTIMAL
    assert 1 <= idle.varValue <= 2
    model += idle - idle + 3 * 0.10001 == 0.3
    assert status(model) == INFEASIBLE


def test_huge_numbers():
    model, (x, y, _) = workshop()
    model += x <= -1e30
    assert status(model) == INFEASIBLE
    model += 1e25 * y <= 1, "huge"
    with pytest.raises(pulp.PulpSolverError, match="the coefficient of y in huge is 1e"):
        status(model)


def test_a_conflict_is_the_models_own_constraints():
    model, (x, _, _) = workshop(category="Integer")
    model += x >= 5, "order"
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        find_conflict(model)
    conflict = find_conflict(model, mip=False)
    assert conflict.minimal and conflict.rows == {"a": "upper", "order": "lower"}
    assert [(limit.item.name, limit.side) for limit in conflict.constraints] == list(conflict.rows.items())
    assert conflict.constraints[1].item.constant == -5 and not conflict.variables


def test_pulp_finds_the_solver_by_name_and_stores_its_options(tmp_path):
    solver = pulp.getSolver(
        "ASYNPLEX", timeLimit=9, timeMode="elapsed", options=["threads=1"], pricing="dantzig"
    )
    solver.toJson(tmp_path / "solver.json")
    assert vars(pulp.getSolverFromJson(tmp_path / "solver.json")) == vars(solver) == vars(solver.copy())
    assert status(workshop()[0], solver) == OPTIMAL
    model = packing()
    model.solve(pulp.getSolverFromDict(Asynplex(solver="simplex").toDict()))
    assert model.solverModel.stats.method == "dual"


@pytest.mark.parametrize(
    "options",
    [
        ["Method=1"],
        ["--simplex_strategy 1"],
        [("Method", 1)],
        ["threads", 1, "solver", "simplex"],
        {"Method": 1},
    ],
)
def test_each_form_of_the_options_list(options):
    model = packing()
    assert status(model, Asynplex(options=options)) == OPTIMAL
    assert model.solverModel.stats.method == "dual"


def test_an_option_without_a_value_is_refused():
    with pytest.raises(pulp.PulpSolverError, match="a value for each name"):
        status(packing(), Asynplex(options=["threads"]))


def test_an_infeasible_sequence_gives_statuses():
    model, (x, y, _) = workshop()
    model += x + y >= 100
    outcomes = model.sequentialSolve([1 * x, 1 * y], solver=Asynplex())
    assert [outcome.status if PULP_4 else outcome for outcome in outcomes] == [INFEASIBLE] * 2


def test_a_warm_start_is_from_the_variables_values():
    model = packing()
    model.solve(Asynplex(warmStart=True))
    assert model.solverModel.stats.iterations > 5
    model.solve(Asynplex(warmStart=True))
    assert model.solverModel.stats.iterations == 0


def test_the_log(tmp_path, capsys):
    status(workshop()[0], Asynplex(logPath=str(tmp_path / "solve.log")))
    assert "optimal" in (tmp_path / "solve.log").read_text() and not capsys.readouterr().out
    status(workshop()[0], Asynplex(msg=True))
    assert "optimal" in capsys.readouterr().out
