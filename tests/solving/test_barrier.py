"""The barrier method within a solve: first, or when `auto` calls it, or in a race; and how each can end."""

import asyncio
import logging
import threading
from contextlib import suppress

import psutil
import pytest

import asynplex
from asynplex import solve, solve_sync
from asynplex.actors.checkers import Invariants
from asynplex.actors.roles import BasisManager
from asynplex.actors.roles.barrier import BarrierActor
from asynplex.actors.roles.messages import BarrierAck, BarrierReport, Offer
from asynplex.actors.runtime.observer import Observer
from asynplex.charts import Trace
from asynplex.solver_core.driver import barrier_run, barrier_schedule, resources
from asynplex.solver_core.driver.barrier_request import (
    BarrierEnding,
    BarrierIteration,
    BarrierPlan,
    BarrierReason,
)
from asynplex.solving import cores
from asynplex.transport import LocalTransport, SimulatedTransport, SubprocessTransport
from tests.certificates import verify
from tests.models import FAMILIES
from tests.models.checks import fault_in
from tests.random_problems import KINDS, random_problem, reference
from tests.solving.test_cores import busy_problem
from tests.solving.test_methods import covering


class Reports(Observer):
    """What the barrier actor has told the supervisor. `action` is called at its third iteration."""

    def __init__(self, action=lambda: None):
        self.endings, self.action = [], action

    def received(self, address, message):
        report = message.report if type(message) is BarrierReport else None
        if isinstance(report, BarrierEnding):
            self.endings.append(report.reason)
        elif isinstance(report, BarrierIteration) and report.iteration == 3:
            self.action()


class Stuck(BasisManager):
    """In the second epoch it accepts no offer, so that the simplex method cannot win a race."""

    async def run(self):
        while self.config.epoch == 2:
            await self.mailbox.receive(Offer)
        await super().run()


@pytest.fixture
def early(monkeypatch):
    """The barrier method is considered after the first few pivots."""
    monkeypatch.setattr(barrier_schedule, "FIRST_LOOK", (1e6, 0.0))
    monkeypatch.setattr(cores, "usable_cores", lambda: 8)


@pytest.fixture
def racing(early, monkeypatch):
    """The barrier method always has a chance, and is clearly ahead only once crossover begins."""
    for name, value in ("COST_RATIO", 1e-3), ("HORIZON", 1e9), ("RACE_ODDS", 1e9):
        monkeypatch.setattr(barrier_schedule, name, value)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_every_verdict_is_proved(kind, presolve):
    for seed in range(5):
        problem = random_problem(kind, seed, 40)
        result = solve_sync(problem, method="barrier", presolve=presolve)
        verify(problem, result)
        status, objective = reference(problem)
        assert result.status == status and (
            status != "optimal" or result.objective == pytest.approx(objective)
        )


@pytest.mark.parametrize("transport", [LocalTransport, SimulatedTransport, SubprocessTransport])
def test_it_is_an_actor_on_every_transport_and_leaves_few_pivots(transport):
    problem, trace = covering(200, 300), Trace()
    result = solve_sync(problem, 2, transport(), method="barrier", observer=trace)
    verify(problem, result)
    assert 5 < result.stats.barrier_iterations < 40 and result.stats.iterations < 20
    assert result.stats.method in ("primal", "dual")
    assert {span.step for span in trace.spans() if span.actor == "barrier"} >= {
        "ORDERING",
        "BARRIER",
        "CROSSOVER",
    }
    assert solve_sync(problem, basis=result.basis).stats.iterations == 0


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_the_simplex_method_takes_over_and_the_log_says_so(kind, caplog):
    problem, reports = random_problem(kind, 0, 60), Reports()
    with caplog.at_level(logging.INFO, "asynplex.solve"):
        result = solve_sync(problem, method="barrier", presolve=False, observer=reports)
    verify(problem, result)
    assert result.status == kind and reports.endings in ([BarrierReason.DIVERGED], [BarrierReason.STALLED])
    assert f"The barrier method has ended: {reports.endings[0].value}" in caplog.text


def test_a_factor_that_would_not_fit_is_not_attempted(monkeypatch):
    monkeypatch.setattr(barrier_run, "available_memory", lambda: 1e4)
    problem, reports = covering(200, 300), Reports()
    result = solve_sync(problem, method="barrier", observer=reports)
    verify(problem, result)
    assert (reports.endings, result.stats.barrier_iterations) == ([BarrierReason.TOO_LARGE], 0)


@pytest.mark.parametrize(
    ("controller", "limit", "usage"),
    [("", "memory.max", "anon"), ("memory", "memory.limit_in_bytes", "total_rss")],
)
def test_the_tightest_control_group_limits_the_memory(tmp_path, monkeypatch, controller, limit, usage):
    monkeypatch.setattr(resources, "PROC", tmp_path)
    monkeypatch.setattr(resources, "CGROUPS", tmp_path)
    files = {
        "meminfo": "MemTotal: 9 kB\nMemAvailable: 8 kB\n",
        "self/cgroup": f"4:{controller}:/outer/inner\n",
    }
    for group, most in ("outer", "5000"), ("outer/inner", "max"):
        files[f"{controller or '.'}/{group}/{limit}"] = most
        files[f"{controller or '.'}/{group}/memory.stat"] = f"file 4000\n{usage} 1200\n"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert resources.available_memory() == 3800
    (tmp_path / "self/cgroup").unlink()
    assert resources.available_memory() == 8 * 1024


def test_limits_and_a_stop_end_it_with_a_basis_to_go_on_from():
    problem = covering(200, 300)

    async def stopped():
        async with asynplex.start(
            problem, method="barrier", observer=Reports(lambda: handle.stop())
        ) as handle:
            progress = [report async for report in handle]
            assert all(report.method == "barrier" and report.infeasibility > 0 for report in progress)
            return await handle.result()

    best = solve_sync(problem).objective
    for result, status in [
        (asyncio.run(stopped()), "interrupted"),
        (solve_sync(problem, method="barrier", iteration_limit=3), "iteration_limit"),
        (solve_sync(problem, method="barrier", time_limit=0), "time_limit"),
    ]:
        assert result.status == status and result.stats.barrier_iterations <= 5
        assert result.bound is None or result.bound <= best
        assert solve_sync(problem, basis=result.basis).objective == pytest.approx(best)


def test_cancelling_leaves_no_thread():
    async def main():
        task = asyncio.create_task(
            solve(busy_problem(), method="barrier", cores=2, observer=Reports(lambda: task.cancel()))
        )
        with pytest.raises(asyncio.CancelledError):
            await task

    before = set(threading.enumerate())
    asyncio.run(main())
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("losses", [1, 2])
def test_it_starts_again_once_when_its_host_is_lost_and_then_the_simplex_method_takes_over(losses):
    def kill():
        if len(kills) < losses:
            kills.append(set(psutil.Process().children()) - others)
            for process in kills[-1]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()

    others, kills, problem = set(psutil.Process().children()), [], busy_problem()
    reports = Reports(kill)
    result = solve_sync(problem, 1, SubprocessTransport(1), method="barrier", observer=reports)
    verify(problem, result)
    assert result.stats.lost_hosts == losses
    assert reports.endings == ([BarrierReason.CROSSED_OVER] if losses == 1 else [])


def test_a_short_solve_never_asks_for_a_prediction():
    class Spawned(Observer):
        def spawned(self, actor):
            assert not isinstance(actor, BarrierActor)

    assert solve_sync(covering(200, 300), cores=2, observer=Spawned()).status == "optimal"


def test_auto_calls_it_once_it_is_predicted_to_pay_and_the_run_repeats(early):
    problem, reports = busy_problem(), Reports()
    first, second = solve_sync(problem, observer=[reports, Invariants()]), asyncio.run(solve(problem))
    verify(problem, first)
    assert reports.endings[-1] is BarrierReason.CROSSED_OVER
    assert 0 < first.stats.iterations < solve_sync(problem, method="dual").stats.iterations
    assert (first.x.tobytes(), first.stats.iterations) == (second.x.tobytes(), second.stats.iterations)


def test_a_plan_that_costs_too_much_waits_and_is_not_made_again(early, monkeypatch):
    monkeypatch.setattr(barrier_schedule, "HORIZON", 1e9)
    trace = Trace()
    assert solve_sync(busy_problem(), observer=trace).stats.barrier_iterations > 5
    steps = [span.step for span in trace.spans()]
    assert steps.count("ORDERING") == 1 and "FTRAN" in steps[steps.index("ORDERING") : steps.index("BARRIER")]


def test_the_simplex_method_goes_on_where_it_was_if_the_barrier_method_fails(early, monkeypatch):
    monkeypatch.setattr(
        barrier_run.BarrierRun, "iterate", lambda *_: (yield from ()) or BarrierReason.STALLED
    )
    problem, reports = busy_problem(), Reports()
    result = solve_sync(problem, observer=reports)
    verify(problem, result)
    assert reports.endings.count(BarrierReason.STALLED) == 1
    assert result.stats.iterations < 1.3 * solve_sync(problem, method="dual").stats.iterations


@pytest.mark.parametrize("transport", [lambda: None, SimulatedTransport, SubprocessTransport])
def test_the_barrier_method_can_win_a_race(racing, transport):
    problem, trace = busy_problem(), Trace()
    result = solve_sync(problem, 1, transport(), cores=2, roles=[Stuck], observer=trace)
    verify(problem, result)
    assert result.stats.barrier_iterations > 5


def test_the_simplex_method_can_win_a_race_and_the_barrier_actor_is_stopped(racing, monkeypatch):
    async def wait_for_ever(self):
        running.append(self)
        self.send(self.supervisor, BarrierReport(self.number, BarrierPlan("normal equations", 1, 1, 1e9)))
        try:
            while await self.mailbox.receive(BarrierAck):
                begun.append(self)
        finally:
            running.remove(self)
            ended.append(self)

    running, begun, ended = [], [], []
    monkeypatch.setattr(BarrierActor, "run", wait_for_ever)
    result = solve_sync(busy_problem(), cores=2)
    verify(busy_problem(), result)
    assert (len(running), len(begun), len(ended), result.stats.barrier_iterations) == (0, 1, 1, 0)


@pytest.mark.parametrize("seed", range(6))
def test_any_ordering_of_a_race_keeps_the_invariants(racing, seed):
    problem = busy_problem(150, 700)
    verify(problem, solve_sync(problem, 2, SimulatedTransport(seed=seed), cores=3, observer=Invariants()))


def test_a_barrier_method_that_is_clearly_ahead_gets_every_core(racing, monkeypatch):
    monkeypatch.setattr(barrier_run, "CROSSOVER_SLICE", (1e4, 0.0))  # so that it lasts until it is told
    trace = Trace()
    result = solve_sync(busy_problem(), 1, SimulatedTransport(seed=0), cores=3, roles=[Stuck], observer=trace)
    verify(busy_problem(), result)
    threads = [transfer.text for transfer in trace.transfers(labels=["BarrierAck"])]
    assert (threads[0], threads[-1]) == ("BarrierAck(threads=2)", "BarrierAck(threads=3)")


def test_a_basis_whose_duals_prove_little_gives_way_to_a_cold_start():
    family = FAMILIES["queue_control"]
    problem = family(8000, 709)
    assert fault_in(family, problem, solve_sync(problem, method="barrier")) is None
