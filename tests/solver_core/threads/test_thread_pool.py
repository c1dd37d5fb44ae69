import threading

import numpy as np
import pytest

from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.threads.thread_pool import ThreadPool
from tests.solver_core.programs import program_of


@pytest.mark.parametrize("allowed", [0, 1])
@pytest.mark.parametrize("error", [RuntimeError("can't start new thread"), MemoryError()])
def test_jobs_are_done_without_the_helpers_that_cannot_start(monkeypatch, allowed, error):
    attempts, start = [], threading.Thread.start

    def start_few(thread):
        attempts.append(thread)
        if len(attempts) > allowed:
            raise error
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_few)
    pool, inverter = ThreadPool(2), Inverter(program_of(2 * np.eye(3)).matrix)
    for _ in range(3):
        inverter.begin(np.arange(3), pool)
        assert BasisFactorisation(inverter.collect(pool)).solve(np.ones(3)).tolist() == [0.5] * 3
    pool.close()
    assert len(attempts) == 2  # a failed start is not tried again for each job
