import threading
import time

import numpy as np
import pytest

from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.presolve import presolve
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from asynplex.solver_core.threads.thread_pool import ThreadPool
from tests.solver_core.programs import program_of, sparse_normal


def square(size, density):
    return program_of(sparse_normal(np.random.default_rng(0), size, size, density) + 3 * np.eye(size))


def test_it_is_set_by_a_call_or_by_its_deadline():
    flag = StopFlag(time.monotonic() + 1e6)
    assert not flag.is_set() and not StopFlag().is_set()
    flag.set()
    assert flag.is_set() and StopFlag(time.monotonic() - 1).is_set()


def test_a_past_deadline_stops_each_way_to_invert_before_any_work():
    inverter, basic = Inverter(square(50, 0.1).matrix, StopFlag(time.monotonic() - 1)), np.arange(50)
    for factorise in (inverter.factorise, inverter.factorise_or_repair):
        with pytest.raises(Stopped):
            factorise(basic)
    pool = ThreadPool(1)
    inverter.begin(basic, pool)
    with pytest.raises(Stopped):
        inverter.collect(pool)
    pool.close()
    assert (inverter.work, pool.spare) == (0, 1)


@pytest.mark.parametrize("density", [0.02, 1], ids=["sparse", "dense"])
def test_another_thread_stops_an_invert(density):
    flag = StopFlag()
    inverter, thread = Inverter(square(300, density).matrix, flag), threading.Thread(target=flag.set)
    assert inverter.factorise(np.arange(300)) is not None
    thread.start()
    with pytest.raises(Stopped):
        for _ in range(10_000):
            inverter.factorise(np.arange(300))
    thread.join()


def test_a_past_deadline_stops_presolve():
    program = program_of(np.eye(5))
    assert presolve(program, StopFlag(time.monotonic() + 1e6)) is not None
    assert presolve(program, StopFlag(time.monotonic() - 1)) is None
