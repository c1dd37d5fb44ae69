"""`cores`: helper threads change no answer and repeat exactly, a race gives the best of two, and both end."""

import asyncio
import threading
from functools import cache, partial

import numpy as np
import psutil
import pytest
from scipy import sparse

import asynplex
from asynplex import InputError, Problem, Status, solve, solve_sync
from asynplex.actors.checkers import Invariants
from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.runtime.observer import Observer
from asynplex.charts import Trace
from asynplex.solver_core.threads.thread_pool import ThreadPool
from asynplex.solving import cores, racing
from asynplex.transport import SubprocessTransport
from tests.certificates import verify
from tests.pacing import slow_down


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 8)


@cache
def busy_problem(rows=240, columns=4000):
    """Its factors fill in and its pivot rows are long, so that every kind of step is shared."""
    random = np.random.default_rng(0)
    A = sparse.random(rows, columns, 8 / rows, random_state=random)
    return Problem(1 + random.random(columns), A, row_lower=1 + random.random(rows), col_upper=0.5)


def helpers():
    return [thread for thread in threading.enumerate() if thread.name == "asynplex helper"]


def assert_nothing_is_left(children):
    for thread in helpers():
        thread.join(60)
    assert not helpers()
    assert psutil.Process().children() == children


class HelperCounter(Observer):
    """An observer that records the most helper threads that were alive at once."""

    def __init__(self):
        self.most = 0

    def worked(self, address, step, work):
        self.most = max(self.most, len(helpers()))


@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize("method", ["primal", "dual"])
def test_helpers_change_no_answer_and_runs_repeat_bit_for_bit(method, count):
    problem, counter = busy_problem(), HelperCounter()
    first, second = (solve_sync(problem, method=method, cores=count, observer=o) for o in (counter, None))
    verify(problem, first)
    assert counter.most == count - 1
    assert first.objective == pytest.approx(solve_sync(problem).objective, rel=1e-9)
    assert (first.x.tobytes(), first.stats.iterations) == (second.x.tobytes(), second.stats.iterations)
    assert first.stats.iterations == asyncio.run(solve(problem, method=method, cores=count)).stats.iterations


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_a_run_is_the_same_if_no_helper_ever_gets_a_core(method, monkeypatch):
    helped = solve_sync(busy_problem(), method=method, cores=2)

    def closed_thread_pool(*arguments, **keywords):
        thread_pool = ThreadPool(*arguments, **keywords)
        thread_pool.close()
        return thread_pool

    monkeypatch.setattr(cores, "ThreadPool", closed_thread_pool)
    counter = HelperCounter()
    alone = solve_sync(busy_problem(), method=method, cores=2, observer=counter)
    assert counter.most == 0
    assert (alone.x.tobytes(), alone.stats.iterations) == (helped.x.tobytes(), helped.stats.iterations)


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_the_invariants_hold_while_invert_runs_on_a_thread(method):
    problem = busy_problem(250, 1000)
    verify(problem, solve_sync(problem, method=method, cores=2, observer=Invariants()))


def test_a_small_solve_starts_no_thread_or_process():
    counter = HelperCounter()
    problem, children = busy_problem(10, 20), psutil.Process().children()
    assert solve_sync(problem, cores=8, observer=counter).x.tobytes() == solve_sync(problem).x.tobytes()
    assert counter.most == 0
    assert psutil.Process().children() == children


def test_a_trace_gets_a_line_for_each_helper():
    class Logged:
        log = ((1, "INVERT", 5.0, 7.0, 9.0), (2, "PRICE", 6.0, 6.5, 1.0))

        def close(self):
            self.closed = True

    trace, thread_pool = Trace(), Logged()
    cores.close_thread_pool(thread_pool, trace)
    assert trace.spans() == [("helper 1", "INVERT", 0.0, 2.0, 9.0), ("helper 2", "PRICE", 1.0, 1.5, 1.0)]
    assert thread_pool.closed


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_cancelling_at_any_step_leaves_no_thread(method):
    class Cancelling(HelperCounter):
        def __init__(self, steps):
            super().__init__()
            self.steps = steps

        def worked(self, address, step, work):
            super().worked(address, step, work)
            self.steps -= self.most
            if self.steps < 0:
                raise KeyboardInterrupt

    children = psutil.Process().children()
    for steps in (0, 1, 2, 3, 5, 80, 333):
        with pytest.raises(KeyboardInterrupt):
            solve_sync(busy_problem(), method=method, cores=2, observer=Cancelling(steps))
        assert_nothing_is_left(children)


@pytest.fixture
def stuck(monkeypatch):
    """A run whose method is in this set never gets an offer accepted. The second run starts at once."""
    methods, spawn = set(), Supervisor.spawn

    def spawn_unless_stuck(self, actor, address=None):
        if isinstance(actor, BasisManager) and self.first_method in methods:
            return address
        return spawn(self, actor, address)

    monkeypatch.setattr(racing, "SECOND_RUN_DELAY", 0.001)
    monkeypatch.setattr(Supervisor, "spawn", spawn_unless_stuck)
    return methods


@pytest.mark.parametrize(("loser", "winner"), [("dual", "primal"), ("primal", "dual")])
@pytest.mark.parametrize(
    "where", [{"cores": 3}, {"cores": 2, "transport": SubprocessTransport()}], ids=["here", "remote"]
)
def test_the_first_verdict_wins_the_race(stuck, loser, winner, where):
    stuck.add(loser)
    problem, children, trace = busy_problem(150, 700), psutil.Process().children(), Trace()
    result = solve_sync(problem, observer=trace, **where)
    verify(problem, result)
    assert (result.status, result.stats.method) == ("optimal", winner)
    assert ("rival column manager" if winner == "primal" else "row manager") in {
        s.actor for s in trace.spans()
    }
    assert_nothing_is_left(children)


def test_a_stop_gives_the_feasible_point_of_either_run(stuck, monkeypatch):
    stuck.add("dual")
    monkeypatch.setattr(racing.Race, "stop_if_behind", lambda race, *_: partial(stop_once_feasible, race))
    slow_down(monkeypatch.setattr)

    def stop_once_feasible(race, progress):
        if progress.infeasibility == 0.0:
            race.interrupt(Status.TIME_LIMIT)

    result = solve_sync(busy_problem(150, 700), cores=3)
    assert (result.status, result.feasible, result.stats.method) == ("time_limit", True, "primal")


def test_a_stop_and_a_cancellation_end_both_runs(stuck):
    stuck.update(["primal", "dual"])
    children = psutil.Process().children()

    async def until_both_run(ending):
        async with asynplex.start(busy_problem(150, 700), method="auto", cores=3) as running:
            while psutil.Process().children() == children:  # noqa: ASYNC110
                await asyncio.sleep(0.005)
            if ending == "stop":
                running.stop()
                assert (await running.result()).status == "interrupted"

    for ending in "stop", "cancel":
        asyncio.run(until_both_run(ending))
        assert_nothing_is_left(children)


def test_a_run_that_is_clearly_behind_gives_its_core_to_the_other():
    race = racing.Race(busy_problem(150, 700), asynplex.options.options_among({"cores": 3}))
    second = racing.LoopRun(race.problem, race.options)
    on_progress = race.stop_if_behind(second, "primal")
    for iterations, infeasibility, other_is_past in (100, 1.0, True), (200, 0.0, True), (200, 1.0, False):
        race.is_past_phase_one = other_is_past
        on_progress(asynplex.Progress(iterations, 0.0, infeasibility, 1.0))
    assert second.interruption is None
    race.is_past_phase_one = True
    on_progress(asynplex.Progress(200, 0.0, 1.0, 1.0))
    assert second.interruption is not None


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True])
def test_cores_must_be_a_count(count):
    with pytest.raises(InputError, match="cores must be a whole number"):
        solve_sync(busy_problem(10, 20), cores=count)
