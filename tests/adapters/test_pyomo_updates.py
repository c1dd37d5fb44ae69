"""A solver that is kept follows every kind of change to a Pyomo model, and translates nothing else again."""

import pickle

import numpy as np
import pytest

pyo = pytest.importorskip("pyomo.environ")

from pyomo.common.errors import InvalidConstraintError  # noqa: E402

from asynplex import InputError  # noqa: E402
from asynplex.adapters.pyomo import Asynplex  # noqa: E402
from asynplex.adapters.pyomo_rows import TermCollector  # noqa: E402

SIZE = 12


def model_with_every_kind_of_input(random):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(range(6), initialize=1.0, mutable=True)
    m.x, m.factor = pyo.Var(range(SIZE), bounds=(0, 3)), pyo.Var(range(2), initialize=1.0)
    m.factor.fix()
    m.x[0].setub(m.p[0])
    m.inner = pyo.Expression(expr=m.x[1] + m.x[2])
    m.outer = pyo.Expression(expr=m.p[1] * m.inner + m.x[3])
    m.goal = pyo.Objective(expr=m.p[2] * m.x[4] + m.outer + weighted(m, random) + m.p[3], sense=pyo.maximize)
    m.rows = pyo.ConstraintList()
    for _ in range(SIZE):
        m.rows.add(weighted(m, random) <= 4 * m.p[4])
    m.named = pyo.Constraint(expr=m.outer <= 0.5 + m.p[5] * m.x[5])
    m.product = pyo.Constraint(expr=m.factor[0] * m.x[4] + m.x[6] <= 0.5)
    m.ranged = pyo.Constraint(expr=(-1, m.x[7] + m.x[4], 0.3 * m.factor[1]))
    m.spare = pyo.VarList(bounds=(0, 1))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def weighted(m, random):
    return sum(weight * m.x[j] for j, weight in enumerate(random.random(SIZE).tolist()))


def change(m, random):
    number, x = float(random.choice([0, 0.3, 0.8, 1.7])), m.x[random.integers(SIZE)]
    row = random.choice(list(m.rows.values()))
    changes = [
        *(lambda p=p: p.set_value(number) for p in m.p.values()),
        *(lambda factor=factor: factor.fix(number) for factor in m.factor.values()),
        lambda: x.fix(number / 10),
        m.x.unfix,
        lambda: x.setub(number),
        lambda: setattr(x, "domain", pyo.PercentFraction),
        lambda: m.inner.set_value(number * x + m.x[1]),
        lambda: m.goal.set_value(m.goal.expr + number * x),
        lambda: m.goal.set_sense(-m.goal.sense),
        lambda: row.set_value(weighted(m, random) <= 2),
        lambda: m.rows.add(weighted(m, random) - m.spare.add() <= number + 1),
        lambda: m.rows.__delitem__(row.index()),
        row.deactivate,
        m.rows.activate,
    ]
    random.choice(changes)()


@pytest.mark.parametrize("seed", range(6))
def test_a_kept_solver_agrees_with_a_new_one(seed, monkeypatch):
    if seed % 2:  # so that this small model is edited as a large one would be
        monkeypatch.setattr("asynplex.adapters.warm_starts.LEAST_SIZE_TO_EDIT", 0)
    random, kept = np.random.default_rng(seed), Asynplex()
    model, pivots = model_with_every_kind_of_input(random), np.zeros(2)
    quietly = {"raise_exception_on_nonoptimal_result": False, "load_solutions": False}
    for _ in range(30):
        warm, cold = (
            s.solve(model, solver_options={"presolve": False}, **quietly) for s in (kept, Asynplex())
        )
        assert warm.termination_condition == cold.termination_condition
        assert warm.incumbent_objective == pytest.approx(cold.incumbent_objective)
        if warm.incumbent_objective is not None:
            warm.solution_loader.load_solution()
            active = list(model.component_data_objects(pyo.Constraint, active=True))
            assert pyo.value(model.goal) == pytest.approx(warm.incumbent_objective)
            assert all(row.slack() >= -1e-9 for row in active) and set(model.dual) == set(active)
        pivots += warm.extra_info.iterations, cold.extra_info.iterations
        for _ in range(random.integers(1, 4)):
            change(model, random)
    assert pivots[0] < pivots[1]


def test_only_what_changed_is_translated_again(monkeypatch):
    model, solver, walked = model_with_every_kind_of_input(np.random.default_rng(0)), Asynplex(), []
    solver.solve(model)
    terms = TermCollector.terms
    monkeypatch.setattr(TermCollector, "terms", lambda *given: walked.append(given) or terms(*given))
    assert solver.solve(model).extra_info.iterations == 0
    model.p[0] = model.p[4] = 0.9
    model.x[3].fix(0.1)
    model.rows[1].deactivate()
    solver.solve(model)
    assert not walked
    model.p[5] = 2
    solver.solve(model)
    assert len(walked) == 1


def test_a_refused_change_can_be_undone():
    model, solver = model_with_every_kind_of_input(np.random.default_rng(0)), Asynplex()
    first = solver.solve(model).incumbent_objective
    model.factor[0].unfix()
    for _ in range(2):
        with pytest.raises(InvalidConstraintError, match="product has some"):
            solver.solve(model)
    model.factor[0].fix(1)
    model.x[8].fix(None)
    with pytest.raises(InputError, match="no usable value"):
        solver.solve(model)
    model.x[8].unfix()
    assert solver.solve(model).incumbent_objective == pytest.approx(first)


def test_a_variable_may_be_fixed_at_infinity_and_freed_again():
    m, solver = pyo.ConcreteModel(), Asynplex()
    m.x, m.cap = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 4))
    m.goal, m.limit = pyo.Objective(expr=-m.x), pyo.Constraint(expr=m.x <= m.cap)
    optima = []
    for step in (
        lambda: None,
        lambda: m.cap.fix(1e30),
        lambda: m.cap.fix(2),
        lambda: m.cap.fix(1e30),
        m.cap.unfix,
    ):
        m.cap.setub(None if len(optima) in (1, 3) else 4)
        step()
        optima.append(solver.solve(m).incumbent_objective)
    assert optima == [-4, -9, -2, -9, -4]


def test_changes_can_be_passed_by_hand():
    model, solver = model_with_every_kind_of_input(np.random.default_rng(0)), Asynplex()
    with pytest.raises(RuntimeError, match="no model yet"):
        solver.update_parameters()
    solver.config.auto_updates = dict.fromkeys(solver.config.auto_updates, False)
    first = solver.solve(model).incumbent_objective
    model.extra = pyo.Block()
    model.extra.cap = pyo.Constraint(expr=model.goal.expr <= 2 * model.p[4])
    assert solver.solve(model).incumbent_objective == pytest.approx(first)
    solver.add_block(model.extra)
    assert solver.solve(model).incumbent_objective == pytest.approx(2)
    model.p[4] = 0.75
    solver.update_parameters()
    assert solver.solve(model).incumbent_objective == pytest.approx(1.5)
    solver.remove_block(model.extra)
    assert solver.solve(model).incumbent_objective > 2
    with pytest.raises(ValueError, match="was not added"):
        solver.remove_constraints([model.extra.cap])


def test_a_solver_and_its_model_can_be_pickled_together():
    model, solver = model_with_every_kind_of_input(np.random.default_rng(0)), Asynplex()
    solver.solve(model)
    other_model, other_solver = pickle.loads(pickle.dumps((model, solver)))
    model.p[5] = other_model.p[5] = 3
    expected = solver.solve(model).incumbent_objective
    assert other_solver.solve(other_model).incumbent_objective == pytest.approx(expected)
