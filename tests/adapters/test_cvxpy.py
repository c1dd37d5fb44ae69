import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

from asynplex.adapters.cvxpy import Asynplex, find_conflict  # noqa: E402


def regression():
    random = np.random.default_rng(0)
    x, penalty = cp.Variable(15), cp.Parameter(nonneg=True, value=1.0)
    misfit = cp.norm1(random.normal(size=(60, 15)) @ x - random.normal(size=60))
    return cp.Problem(
        cp.Maximize(7 - misfit - penalty * cp.norm_inf(x)), [cp.sum(x) == 1, x <= 0.15]
    ), penalty


def test_values_and_duals_agree_with_highs():
    problem, _ = regression()
    answers = []
    for solver in (Asynplex(), cp.HIGHS):
        value = problem.solve(solver=solver)
        answers.append(
            np.hstack([value, problem.variables()[0].value, *(c.dual_value for c in problem.constraints)])
        )
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


def test_a_changed_parameter_is_solved_from_the_last_basis():
    (problem, penalty), solver = regression(), Asynplex()
    problem.solve(solver=solver)
    penalty.value = 1.05
    warm_value, warm = problem.solve(solver=solver), problem.solver_stats.num_iters
    cold_value, cold = problem.solve(solver=solver, warm_start=False), problem.solver_stats.num_iters
    assert warm_value == pytest.approx(cold_value)
    assert warm < cold / 4


def test_equal_solvers_share_the_compiled_problem_and_the_last_basis():
    problem, _ = regression()
    compiled = problem.get_problem_data(Asynplex(threads=1))[1]
    problem.solve(solver=Asynplex(threads=1))
    problem.solve(solver=Asynplex(threads=1))
    assert problem.solver_stats.num_iters == 0
    assert problem.get_problem_data(Asynplex(threads=1))[1] is compiled
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=Asynplex(iteration_limit=1))
    assert problem.status == cp.USER_LIMIT


def test_the_solver_has_a_name_and_is_not_the_default():
    problem, _ = regression()
    value = problem.solve()
    assert problem.solver_stats.solver_name != "ASYNPLEX" and "ASYNPLEX" in cp.installed_solvers()
    for options in ({"highs_options": {"simplex_strategy": 1}}, {"scipy_options": {"method": "highs-ds"}}):
        assert problem.solve(solver="ASYNPLEX", warm_start=False, **options) == pytest.approx(value)
        assert problem.solver_stats.extra_stats.stats.method == "dual"


@pytest.mark.parametrize("count", [1, 40])
def test_parameters_in_the_matrix(count, monkeypatch):
    monkeypatch.setattr("asynplex.adapters.warm_starts.LEAST_SIZE_TO_EDIT", 0)
    random, x = np.random.default_rng(0), cp.Variable(30, nonneg=True)
    A = cp.Parameter((20, 30), value=random.random((20, 30)))
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [A @ x <= 1])
    for _ in range(6):
        changed = A.value.copy()
        changed.flat[random.choice(changed.size, count)] *= random.choice([0, 0.5, 2], count)
        A.value = changed
        fresh = cp.Problem(problem.objective, [changed @ x <= 1]).solve(solver=cp.SCIPY)
        assert problem.solve(solver=Asynplex()) == pytest.approx(fresh)


def test_the_log(capsys):
    problem, _ = regression()
    problem.solve(solver=Asynplex())
    assert not capsys.readouterr().out
    for switch in ("verbose", "solver_verbose"):
        problem.solve(solver=Asynplex(), **{switch: True})
        assert "Status: optimal" in capsys.readouterr().out


def test_unbounded():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(x[0]), [x[0] <= x[1]])
    assert problem.solve(solver=Asynplex()) == np.inf
    assert problem.status == cp.UNBOUNDED


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_options_of_the_call_beat_those_of_the_solver():
    (problem, _), solver = regression(), Asynplex(iteration_limit=1)
    problem.solve(solver=solver)
    assert problem.status == cp.USER_LIMIT
    problem.solve(solver=solver, iteration_limit=None, objective_bound=1)
    assert problem.solver_stats.extra_stats.status == "objective_limit" and problem.status == cp.USER_LIMIT
    problem.solve(solver=solver, iteration_limit=None, use_quad_obj=False)
    assert problem.status == cp.OPTIMAL


def test_integer_and_conic_problems_are_refused():
    x, n = cp.Variable(2), cp.Variable(integer=True)
    for problem in (cp.Problem(cp.Minimize(n), [n >= 0.5]), cp.Problem(cp.Minimize(cp.norm2(x - 1)))):
        with pytest.raises(cp.SolverError):
            problem.solve(solver=Asynplex())


def test_other_solvers_options():
    problem, _ = regression()
    problem.solve(solver=Asynplex(Threads=1), max_iters=1e5, verbose=False)
    assert problem.status == cp.OPTIMAL
    with pytest.raises(ValueError, match="no option 'colour'"):
        problem.solve(solver=Asynplex(), colour="red")


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_limit_leaves_no_duals_of_an_earlier_solve():
    problem, _ = regression()
    problem.solve(solver=Asynplex())
    optimal = problem.constraints[1].dual_value.copy()
    problem.solve(solver=Asynplex(), warm_start=False, iteration_limit=1)
    assert problem.status == cp.USER_LIMIT
    assert problem.constraints[1].dual_value != pytest.approx(optimal)


def test_constants_are_allowed_their_rounding_and_may_be_infinite():
    x, idle, share, cap = cp.Variable(), cp.Variable(), cp.Parameter(value=0.1), cp.Parameter(value=1e30)
    problem = cp.Problem(cp.Maximize(x + 0 * idle), [x <= 6, x <= cap, 3 * share == 0.3])
    assert problem.solve(solver=Asynplex()) == 6
    assert idle.value == 0
    for share.value, cap.value in [(0.10001, 1e30), (0.1, -1e30)]:
        problem.solve(solver=Asynplex())
        assert problem.status == cp.INFEASIBLE


def conflict_of(*constraints):
    conflict = find_conflict(cp.Problem(cp.Minimize(0), constraints))
    place = {constraint.id: k for k, constraint in enumerate(constraints)}
    assert conflict.minimal
    return conflict, {(place[limit.item.id], limit.entry) for limit in conflict.constraints}


def test_a_conflict_is_entries_of_the_problems_own_constraints_and_variables():
    Y = cp.Variable((2, 3), bounds=[0, 5], name="Y")
    conflict, members = conflict_of(cp.abs(Y) <= 9, (cp.sum(Y, axis=0) == [1, 11, 2]).set_label("demand"))
    assert members == {(1, (1,))} and conflict.rows == {"demand[1]": "lower"}
    assert [(limit.item.id, *limit[1:]) for limit in conflict.variables] == [
        (Y.id, "upper", (k, 1)) for k in (0, 1)
    ]
    assert "Y[0, 1] + Y[1, 1] >= 11" in str(conflict)


def test_a_bound_that_works_through_an_atom_is_named():
    x = cp.Variable(2, nonneg=True, name="x")
    conflict, members = conflict_of(x[0] <= 7, cp.maximum(x[1], -4) <= -1)
    assert members == {(1, ())} and conflict.columns == {"x[1]": "lower"}


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:cvxpy")
def test_conflicts_are_minimal_in_the_users_constraints():
    found = 0
    for seed in range(12):
        random, x = np.random.default_rng(seed), cp.Variable(3)
        atoms = random.choice([cp.norm1, cp.norm_inf, cp.max], 6)
        constraints = [
            atom(random.integers(-2, 3, (2, 3)) @ x + random.integers(-5, 6, 2)) <= 1 for atom in atoms
        ]

        def status(places, constraints=constraints):
            problem = cp.Problem(cp.Minimize(0), [constraints[k] for k in places])
            problem.solve(solver=cp.SCIPY)
            return problem.status

        if status(range(6)) == "infeasible":
            members = {k for k, _ in conflict_of(*constraints)[1]}
            assert status(members) == "infeasible" and {status(members - {k}) for k in members} == {"optimal"}
            found += 1
    assert found >= 6
