"""The barrier method converges where there is an optimum, and gives up early where there is none."""

import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from asynplex.solver_core.barrier.method import Barrier
from asynplex.solver_core.barrier.planning import plan
from asynplex.solver_core.barrier.progress import BarrierState, TerminationTest
from asynplex.solver_core.problem import to_program
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from tests.awkward_problems import awkward_problem
from tests.models import FAMILIES
from tests.random_problems import random_problem, reference
from tests.solver_core.barrier.barrier_runs import assert_optimal, expansion_program, run, scaled_program
from tests.solver_core.programs import bounded_program, program_of


def assert_converges(program, iterations=30):
    outcome = run(program)
    assert outcome.last.state is BarrierState.CONVERGED
    assert outcome.is_near_optimal
    assert outcome.last.iteration <= iterations
    assert_optimal(program, outcome.point)
    return outcome


@pytest.mark.parametrize("kind", ["bounded", "degenerate", "free", "scaled"])
def test_every_kind_of_bound_is_handled(kind):
    for seed in range(40):
        assert_converges(scaled_program(random_problem(kind, seed)))


@pytest.mark.parametrize("kind", ["empty", "arbitrary", "infeasible", "unbounded"])
def test_it_converges_only_if_there_is_an_optimum(kind):
    for seed in range(40):
        problem = random_problem(kind, seed)
        if reference(problem)[0] == "optimal":
            assert_converges(scaled_program(problem))
        else:
            outcome = run(scaled_program(problem))
            assert not outcome.is_near_optimal
            assert outcome.last.iteration <= 50


@pytest.mark.parametrize("name", FAMILIES)
def test_models_of_every_family_end_soon(name):
    program = scaled_program(FAMILIES[name](100, 3))
    if FAMILIES[name].status == "optimal":
        assert_converges(program, iterations=40)
    else:
        last = run(program).last
        assert last.state in (BarrierState.DIVERGING, BarrierState.STALLED)
        assert last.iteration <= 25


def test_objectives_are_those_of_the_program():
    for seed in range(10):
        problem = random_problem("bounded", seed)
        last = run(to_program(problem)).last
        optimum = reference(problem)[1] * (-1 if problem.maximize else 1)
        assert (last.primal_objective, last.dual_objective) == pytest.approx((optimum, optimum), abs=1e-5)


@pytest.mark.parametrize("huge", [1e7, 1e12, 1e19, 1e30, 1e300])
def test_huge_bounds_do_no_harm(huge):
    for seed in range(10):
        plain = scaled_program(random_problem("free", seed))
        program = replace(plain, lower=plain.lower.clip(min=-huge), upper=plain.upper.clip(max=huge))
        expected, outcome = run(plain).last, run(program)
        assert outcome.last.state is BarrierState.CONVERGED
        assert outcome.last.iteration <= expected.iteration + 8
        assert outcome.last.primal_objective == pytest.approx(expected.primal_objective, abs=1e-5)


def test_dependent_equations_and_no_interior():
    rng = np.random.default_rng(0)
    A = rng.integers(-2, 3, (15, 40)).astype(float)
    A = np.vstack([A, A[:5] + A[5:10], np.arange(40) < 6])  # the last row forces six variables to zero
    b = A @ np.r_[np.zeros(6), rng.integers(0, 3, 34)]
    assert_converges(program_of(A, c=rng.uniform(0, 1, 40), row_lower=b, row_upper=b))


def test_a_huge_objective_is_not_taken_for_the_end():
    """Beside it, complementarity is negligible from the start, while the residuals have yet to fall."""
    A = np.array([[1.0, 2.0, 0.0], [3.0, 1.0, 0.0]])
    bounds = {"row_lower": 1.0, "row_upper": 1.5, "col_lower": [0, 0, 1e19]}
    assert run(program_of(A, c=np.ones(3), **bounds)).last.state is BarrierState.CONVERGED


def test_ill_conditioned_free_variables_come_near_the_optimum():
    """With a fixed regularisation, rounding leaves a primal residual in several of these."""
    for seed in range(12):
        assert run(scaled_program(awkward_problem("fit", seed)[0])).is_near_optimal


def test_results_do_not_depend_on_the_threads():
    program, before = expansion_program(1500), threading.active_count()
    alone, shared = assert_converges(program), run(program, threads=lambda iteration: 1 + iteration % 3)
    assert alone.last == shared.last
    assert np.array_equal(alone.point.value, shared.point.value)
    assert np.array_equal(alone.point.reduced_cost, shared.point.reduced_cost)
    assert threading.active_count() == before


def test_a_stop_keeps_the_best_point():
    stop = StopFlag()
    barrier = Barrier(plan(bounded_program(0)), stop)
    for _ in range(4):
        barrier.step()
    point = barrier.point()
    stop.set()
    with pytest.raises(Stopped):
        barrier.step()
    assert not barrier.is_near_optimal
    assert np.array_equal(barrier.point().value, point.value)


def test_work_grows_until_the_last_step():
    barrier, steps = Barrier(plan(bounded_program(1))), []
    while not steps or steps[-1].state is BarrierState.RUNNING:
        steps.append(barrier.step())
    assert [step.iteration for step in steps] == list(range(len(steps)))
    assert (np.diff([0] + [step.work for step in steps]) > 0).all()
    assert barrier.step() == steps[-1]


def test_an_overflow_ends_the_run_quietly(recwarn):
    program = bounded_program(2)
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[0], upper[0] = 1e300, np.inf
    outcome = run(replace(program, lower=lower, upper=upper))
    assert not outcome.is_near_optimal
    assert not recwarn


@pytest.mark.parametrize(("rate", "state"), [(0.95, BarrierState.RUNNING), (1.0, BarrierState.STALLED)])
def test_a_standing_error_is_a_stall_only_if_complementarity_stands_too(rate, state):
    test = TerminationTest()
    measures = {"primal_objective": 1.0, "dual_objective": 1.1, "primal_ray": 0.0, "dual_ray": 0.0}
    for mu in 0.01 * rate ** np.arange(60):
        found = test.state_at(SimpleNamespace(error=0.05, mu=mu, complementarity_gap=mu, **measures))
    assert found is state


@pytest.mark.parametrize(
    ("rate", "dual_objective", "is_suspected"), [(0.98, 1.1, True), (0.8, 1.1, False), (0.98, 0.9, False)]
)
def test_slow_progress_with_crossed_objectives_suggests_a_small_start(rate, dual_objective, is_suspected):
    test = TerminationTest()
    measures = {"primal_objective": 1.0, "dual_objective": dual_objective, "primal_ray": 0.0, "dual_ray": 0.0}
    for mu in 0.1 * rate ** np.arange(15):
        test.state_at(point := SimpleNamespace(error=0.1, mu=mu, complementarity_gap=mu, **measures))
    assert test.suspects_small_start(point) == is_suspected


def test_it_starts_again_only_once_and_from_further_out(monkeypatch):
    monkeypatch.setattr(TerminationTest, "suspects_small_start", lambda *_: True)
    barrier = Barrier(plan(bounded_program(0)))
    first, second = barrier.step(), barrier.step()
    assert second.complementarity > 1e4 * first.complementarity
    assert_converges(bounded_program(0))
