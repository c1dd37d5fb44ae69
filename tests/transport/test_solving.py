"""The solver on every transport, and what it does when hosts fail."""

import asyncio
import json
import os
import shutil
import signal
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from asynplex import HostsLostError, Problem, solve, start
from asynplex.actors.roles.messages import Checkpoint, EpochEnded
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.trace import Trace
from asynplex.solver_core.formats import read
from asynplex.transport import DaskTransport, LocalTransport, SubprocessTransport, TcpTransport
from tests.certificates import verify
from tests.pacing import IN_STEP
from tests.random_problems import KINDS, random_problem
from tests.transport.harness import TOKEN, tcp_workers, until
from tests.transport.in_loop_worker import serving
from tests.transport.problems import packing


@pytest.mark.parametrize("pricing", ["steepest", "dantzig"])
def test_concurrent_solves_of_every_kind_are_proved(transport, pricing):
    problems = [packing(100), *(random_problem(kind, 0) for kind in KINDS)]

    async def main():
        return await asyncio.gather(*(solve(problem, 3, transport, pricing, False) for problem in problems))

    results = asyncio.run(main())
    for problem, result in zip(problems, results, strict=True):
        verify(problem, result)
    assert {result.status for result in results} == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(("method", "manager"), [("primal", "column manager"), ("dual", "row manager")])
def test_a_solves_trace_has_every_change_of_basis(transport, method, manager):
    result = asyncio.run(solve(packing(60), 3, transport, observer=(trace := Trace()), method=method))
    changes = [t for t in trace.transfers() if t.label == "I8" and t.receiver == manager]
    assert len(changes) >= result.stats.iterations > 0
    assert {"iteration 0", "iteration 1", "iteration 2", "invert"} <= set(trace.actors())


@pytest.mark.parametrize("name", ["shell", "sctap3"])
def test_the_papers_smaller_problems(transport, lp_cases, name):
    case = lp_cases[f"netlib/{name}"]
    result = asyncio.run(solve(read(case.path), 3, transport))
    assert case.fault(result.status, result.objective) is None


class Killer(Observer):
    """Kills the processes as soon as the solve has a basis to resume from."""

    def __init__(self, pids):
        self.pids = list(pids)

    def received(self, address, message):
        while isinstance(message, Checkpoint) and self.pids:
            os.kill(self.pids.pop(), signal.SIGKILL)


def test_a_solve_outlives_a_tcp_worker_and_the_last_loss_leaves_a_basis(caplog):
    problem = packing(300)
    with tcp_workers(2) as (first, second):
        transport = TcpTransport([first.endpoint, second.endpoint], TOKEN, placement=IN_STEP)
        result = asyncio.run(solve(problem, 2, transport, observer=Killer([first.pid])))
        verify(problem, result)
        assert result.stats.lost_hosts == 1
        assert any(first.endpoint in line and "resuming" in line for line in caplog.messages)
        with pytest.raises(HostsLostError, match=second.endpoint) as caught:
            asyncio.run(solve(problem, 2, transport, observer=Killer([second.pid])))
    assert (caught.value.basis.col_status == 0).any()  # some progress was kept
    verify(problem, asyncio.run(solve(problem, basis=caught.value.basis)))


def test_a_solve_outlives_a_dask_worker(client):
    problem = packing(300)
    killer = Killer([min(client.run(os.getpid).values())])
    result = asyncio.run(solve(problem, 2, DaskTransport(client, placement=IN_STEP), observer=killer))
    verify(problem, result)
    assert result.stats.lost_hosts == 1
    client.wait_for_workers(2)  # Dask replaces it


def run_module(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_no_damaged_frame_crashes_a_kernel_or_yields_a_false_verdict():
    outcomes, _ = run_module(sys.executable, "-m", "tests.transport.mangling", "300")
    assert {"Share", "Spawn", "Candidate", "PeerChange", "BasisChanged", "Updated"} <= set(outcomes)
    assert {"NewFactors", "Checkpoint"} <= set(outcomes)
    tally = sum(map(Counter, outcomes.values()), Counter())
    assert tally["Unproved"] == 0
    assert tally["TransportError"] > 10  # refused by the decoder
    assert tally["ValueError"] > 10  # refused by a kernel's check of its arguments


def test_a_link_cut_between_network_namespaces():
    isolated = ["unshare", "--user", "--map-root-user", "--net"]
    probe = [*isolated, "sh", "-c", "ip link add bridge0 type bridge && ip link add cable type veth"]
    if not shutil.which("unshare") or subprocess.run(probe, capture_output=True, check=False).returncode:
        pytest.skip("no privilege to make network namespaces")
    results, log = run_module(*isolated, sys.executable, "-m", "tests.transport.cut_link")
    assert results == [["optimal", 1], ["optimal", 0], ["optimal", 1]]
    assert "worker 10.77.0.1:7001: it was silent for" in log
    assert "(as seen from worker 10.77.0." in log


def test_an_interrupt_stops_the_spawning_of_many_actors():
    class StopsEarly(Observer):
        count = 0

        def spawned(self, actor):
            self.count += 1
            if self.count == 10:
                solving.stop()

    async def main():
        nonlocal solving
        async with start(packing(10), workers=4096, transport=LocalTransport(), observer=observer) as solving:
            return await solving.result()

    solving, observer = None, StopsEarly()
    assert asyncio.run(main()).status == "interrupted"
    assert observer.count < 100


def test_a_stop_is_heard_while_a_frozen_worker_leaves_a_large_problem_unread(monkeypatch):
    monkeypatch.setattr("asynplex.transport.tcp.link.HIGH_WATER", 1000)
    problem = Problem(-np.ones(1500), np.random.default_rng(0).random((800, 1500)), row_upper=1)

    async def main(worker):
        transport = TcpTransport([worker.endpoint], TOKEN, silence=3600, timeout=60)
        async with start(problem, transport=transport, presolve=False, observer=Freezer()) as solving:
            await until(lambda: any(link.congested for link in links))
            solving.stop()
            return await solving.result()

    class Freezer(Observer):
        def spawned(self, actor):
            links.extend(getattr(actor.running_host(), "links", {}).values())
            worker.send_signal(signal.SIGSTOP)

    links = []
    with tcp_workers(1) as (worker,):
        assert asyncio.run(main(worker)).status == "interrupted"


def test_no_host_keeps_the_starting_basis_of_an_epoch_that_has_ended():
    class Tally(Observer):
        def received(self, address, message):
            if isinstance(message, EpochEnded):
                tables = [transport.pool.active.copy().pop().host, *worker.worker.hosts.values()]
                held.append(
                    [len(host.codec.shares.values) + len(host.codec.shares.unread) for host in tables]
                )

    async def main():
        nonlocal worker, transport
        async with serving(imports=["asynplex.actors.roles"]) as worker:
            transport = TcpTransport([worker.endpoint], TOKEN, timeout=60)
            return await solve(problem, 1, transport, presolve=False, method="primal", observer=Tally())

    random = np.random.default_rng(0)
    problem = Problem(-random.random(3000), random.random((20, 3000)), row_upper=1)  # it is sifted
    worker, transport, held = None, None, []
    verify(problem, asyncio.run(main()))
    assert len(held) > 2
    assert all(counts == [2, 2] for counts in held)  # the program, and this epoch's start


def test_a_subclass_that_wraps_its_sessions_is_asked_for_them():
    opened = []

    class Counting(SubprocessTransport):
        def session(self, hosts=1, observer=None):
            opened.append(hosts)
            return super().session(hosts, observer)

    problem = packing(20)
    verify(problem, asyncio.run(solve(problem, 1, Counting(1))))
    assert opened == [1]
