"""`cores`: helper threads change no answer and repeat exactly, and end with the solve."""

import asyncio
import threading
from functools import cache

import numpy as np
import psutil
import pytest
from scipy import sparse

from asynplex import InputError, Problem, solve, solve_sync
from asynplex.actors.checkers import Invariants
from asynplex.actors.runtime.observer import Observer
from asynplex.charts import Trace
from asynplex.solver_core.threads.thread_pool import ThreadPool
from asynplex.solving import cores
from tests.certificates import verify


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


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True])
def test_cores_must_be_a_count(count):
    with pytest.raises(InputError, match="cores must be a whole number"):
        solve_sync(busy_problem(10, 20), cores=count)
