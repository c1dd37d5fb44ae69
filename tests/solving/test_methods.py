"""`method`: each gives the right verdict, and "auto" chooses for the reasons that the manual gives."""

import asyncio
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import asynplex
from asynplex import InputError, Problem, solve_sync
from asynplex.actors.roles.base_iteration import BaseIterationActor
from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.runtime import Actor
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.trace import Trace
from asynplex.solver_core.driver import turns
from asynplex.transport import LocalTransport, SubprocessTransport
from tests.certificates import verify
from tests.random_problems import KINDS, random_problem, reference


class Epochs(Observer):
    """The method of each epoch."""

    def __init__(self):
        self.methods = []

    def spawned(self, actor):
        if isinstance(actor, BaseIterationActor) and actor.worker == 0:
            dual = actor.start.value.dual
            self.methods.append("primal" if dual is None else "phase 1" if dual.is_phase_one else "dual")


def methods_of(problem, **options):
    epochs = Epochs()
    result = solve_sync(problem, presolve=False, observer=epochs, **options)
    verify(problem, result)
    return epochs.methods


def matrix(rows, columns, density):
    random = np.random.default_rng(0)
    return sparse.random(rows, columns, density, random_state=random) + sparse.eye(rows, columns)


def covering(rows=60, columns=90):
    return Problem(1 + np.sin(np.arange(columns)) ** 2, matrix(rows, columns, 0.1), row_lower=1)


def packing(rows=60):
    return Problem(1 + np.sin(np.arange(rows)) ** 2, matrix(rows, rows, 3 / rows), row_upper=1, maximize=True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"presolve": False},
        {"presolve": False, "pricing": "dantzig"},
        {"presolve": False, "workers": 4, "transport": LocalTransport()},
    ],
    ids=["default", "whole", "dantzig", "four"],
)
def test_the_dual_method_agrees_with_scipy(kind, options):
    for seed in range(20):
        problem = random_problem(kind, seed, 30)
        result, (status, objective) = solve_sync(problem, method="dual", **options), reference(problem)
        verify(problem, result)
        assert result.status == status
        assert status != "optimal" or result.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)


def test_the_dual_method_runs_in_subprocesses():
    result = solve_sync(covering(), 2, SubprocessTransport(), method="dual")
    assert result.stats.method == "dual"
    assert result.objective == pytest.approx(solve_sync(covering(), method="primal").objective)


def test_a_forced_method_makes_the_pivots():
    assert methods_of(covering(), method="primal") == ["primal"]
    assert methods_of(packing(), method="dual")[0] == "phase 1"
    for method in "primal", "dual":
        assert solve_sync(covering(), method=method).stats.method == method
        assert solve_sync(packing(), method=method).stats.method == method


def test_the_dual_method_proves_infeasibility_by_itself():
    problem = covering().with_rows(np.ones((1, 90)), upper=1.0)
    assert methods_of(problem, method="dual") == ["dual"]
    assert solve_sync(problem, method="dual").status == "infeasible"


def test_auto_takes_the_method_whose_feasibility_is_at_hand():
    assert methods_of(covering()) == ["dual"]
    assert methods_of(packing(600)) == ["primal"]


def test_with_neither_at_hand_auto_goes_by_size():
    def mixed(rows):
        problem = packing(rows)
        return problem.with_rows(sparse.csr_array(problem.A)[: rows // 2], lower=0.9).replace(col_lower=0.05)

    assert methods_of(mixed(40)) == ["primal"]
    assert methods_of(mixed(600))[0] == "phase 1"


def test_a_method_that_goes_badly_gives_way_once(monkeypatch):
    monkeypatch.setattr(turns, "FIRST_TURN", (2e5, 0.0))
    monkeypatch.setattr(turns, "SHORT_TURN", (0.0, 0.0))
    monkeypatch.setattr(turns, "USUAL_PIVOTS", {"primal": (10, 0), "dual": (10, 0)})
    assert methods_of(packing())[:3] == ["primal", "phase 1", "dual"]
    first, *others = methods_of(covering(60, 150))
    assert (first, set(others)) == ("dual", {"primal"})


def test_dantzig_means_the_papers_primal_method():
    assert methods_of(covering(), pricing="dantzig") == ["primal"]


def test_start_is_primal_unless_told_otherwise():
    async def method_of(**options):
        async with asynplex.start(covering(), **options) as solve:
            return (await solve.result()).stats.method

    assert asyncio.run(method_of()) == "primal"
    assert asyncio.run(method_of(method="auto")) == "dual"


def test_the_duals_progress_claims_no_feasibility_that_a_stop_would_not_give():
    async def reports():
        async with asynplex.start(packing(1500), method="dual", presolve=False) as solve:
            return [progress async for progress in solve], await solve.result()

    progress, result = asyncio.run(reports())
    assert progress and all(p.infeasibility > 0 or p.iterations == result.stats.iterations for p in progress)


@pytest.mark.parametrize("limit", [0, 1, 7, 30])
@pytest.mark.parametrize("problem", [covering(), packing()], ids=["phase 2", "phase 1"])
def test_a_limit_in_the_dual_method_leaves_a_basis_to_resume_from(problem, limit):
    stopped = solve_sync(problem, presolve=False, method="dual", iteration_limit=limit)
    assert (stopped.status, stopped.stats.iterations) == ("iteration_limit", limit)
    resumed = solve_sync(problem, basis=stopped.basis)
    assert resumed.objective == pytest.approx(solve_sync(problem).objective)


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match=r"method must be 'auto' or 'primal' or 'dual' or .*, not 'newton'"):
        solve_sync(covering(), method="newton")


@pytest.mark.parametrize(
    ("A", "lower", "upper"), [([[2, 0], [-1, 0]], [4, -1], 9), ([[0, -3], [1, 1]], 1, 9)]
)
def test_lone_rows_in_conflict_need_no_pivot(A, lower, upper):
    problem = Problem([1, 1], A, lower, upper)
    result = solve_sync(problem)
    verify(problem, result)
    assert (result.status, result.stats.epochs) == ("infeasible", 0)


@pytest.mark.parametrize(
    ("gap", "deadline", "status"),
    [(np.inf, 1000, "infeasible"), (1, 1000, "infeasible"), (np.inf, np.inf, "unbounded")],
)
def test_a_long_chain_that_presolve_sees_through_needs_no_pivot(gap, deadline, status):
    tasks = 2000
    follows = np.eye(tasks - 1, tasks, 1) - np.eye(tasks - 1, tasks)
    latest = np.r_[np.full(tasks - 1, np.inf), deadline]
    problem = Problem(np.r_[np.ones(tasks - 1), -1], follows, 1, gap, col_upper=latest)
    result = solve_sync(problem)
    verify(problem, result)
    assert (result.status, result.stats.iterations) == (status, 0)


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_the_default_solve_asks_the_basis_manager_for_every_change(method, monkeypatch):
    replies = []

    def send(self, to, message):
        replies.append(message)
        Actor.send(self, to, message)

    monkeypatch.setattr(BasisManager, "send", send)
    problem = random_problem("bounded", 0, 150)
    default = asynplex.solve_sync(problem, method=method, presolve=False)
    assert len(replies) >= default.stats.iterations > 20
    observed = asynplex.solve_sync(problem, method=method, presolve=False, observer=Trace())
    assert replace(default.stats, seconds=0) == replace(observed.stats, seconds=0)
    assert default.basis == observed.basis and (default.x == observed.x).all()


class Starts(Observer):
    """The LP and the start of each epoch."""

    def __init__(self):
        self.seen = []

    def spawned(self, actor):
        if isinstance(actor, BaseIterationActor):
            self.seen.append((actor.program.value, actor.start.value))


@pytest.mark.parametrize(
    "problem", [covering(), packing(), covering(5, 3000)], ids=["covering", "packing", "wide"]
)
def test_the_papers_method_has_no_presolve_crash_sifting_or_weights(problem):
    starts = Starts()
    verify(problem, solve_sync(problem, method="paper", observer=starts))
    program, first = starts.seen[0]
    assert (program.rows, program.columns) == problem.A.shape
    assert (first.basic >= program.columns).all()
    for program, start in starts.seen:
        assert start.dual is None and not start.settings.steepest
        assert (start.movable == (program.lower < program.upper)).all()
