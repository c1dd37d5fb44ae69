"""The basis of a stopped solve resumes it on the presolved LP, with its edge weights."""

import pickle

import pytest

from asynplex import solve_sync
from asynplex.solver_core.driver import barrier_schedule, driver
from tests.certificates import verify
from tests.random_problems import KINDS, random_problem
from tests.solving.test_methods import Starts, covering, packing


def with_fixed_columns(problem):
    return problem.replace(col_upper=[0] * 10 + [9] * (len(problem.c) - 10))


@pytest.mark.parametrize("method", ["auto", "primal", "dual"])
@pytest.mark.parametrize("problem", [covering(200, 300), packing(600)], ids=["covering", "packing"])
def test_a_solve_in_slices_presolves_once_and_takes_few_more_pivots(problem, method, monkeypatch):
    problem = with_fixed_columns(problem)
    whole = solve_sync(problem, method=method)
    options = {"method": method, "iteration_limit": whole.stats.iterations // 5 + 1}
    results, starts = [solve_sync(problem, **options)], Starts()
    monkeypatch.setattr(driver, "presolve", None)
    while results[-1].status == "iteration_limit":
        results.append(solve_sync(problem, basis=results[-1].basis, observer=starts, **options))
    verify(problem, results[-1])
    assert results[-1].objective == pytest.approx(whole.objective)
    assert sum(result.stats.iterations for result in results) <= 1.2 * whole.stats.iterations
    assert all(program.columns <= len(problem.c) - 10 for program, _ in starts.seen)


@pytest.mark.parametrize("kind", KINDS)
def test_any_stop_can_be_resumed_twice_over_and_by_any_method(kind):
    for seed in range(8):
        problem = random_problem(kind, seed, 40)
        whole, stopped = solve_sync(problem), solve_sync(problem, iteration_limit=2 * seed)
        for method in ("auto", "primal", "dual"):
            first, second = (solve_sync(problem, basis=stopped.basis, method=method) for _ in range(2))
            verify(problem, first)
            assert first.status == whole.status and first.x.tobytes() == second.x.tobytes()


def test_the_basis_still_serves_another_problem_and_after_pickling():
    problem = with_fixed_columns(covering())
    basis, changed = solve_sync(problem, iteration_limit=20).basis, problem.replace(row_lower=2)
    verify(changed, solve_sync(changed, basis=basis))
    verify(problem, solve_sync(problem, basis=pickle.loads(pickle.dumps(basis))))
    starts = Starts()
    verify(problem, solve_sync(problem, basis=basis, presolve=False, observer=starts))
    assert starts.seen[0][0].columns == len(problem.c)


def test_a_resumed_solve_with_no_time_keeps_the_point_and_the_bound():
    problem = with_fixed_columns(covering(200, 300))
    for method in "primal", "dual":
        stopped = solve_sync(problem, method=method, iteration_limit=200)
        again = solve_sync(problem, method=method, basis=stopped.basis, time_limit=0)
        assert stopped.feasible or stopped.bound is not None
        assert (again.basis, again.feasible) == (stopped.basis, stopped.feasible)
        assert again.bound == pytest.approx(stopped.bound)


def test_slices_too_short_for_the_barrier_method_seldom_try_it(monkeypatch):
    monkeypatch.setattr(barrier_schedule, "FIRST_LOOK", (1e5, 0.0))
    monkeypatch.setattr(barrier_schedule, "COST_RATIO", 1e6)
    problem = covering(200, 300)
    results = [solve_sync(problem, iteration_limit=4)]
    while results[-1].status == "iteration_limit":
        results.append(solve_sync(problem, basis=results[-1].basis, iteration_limit=4))
    assert 0 < sum(result.stats.barrier_iterations > 0 for result in results) < len(results) / 5
