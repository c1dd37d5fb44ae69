"""Health checks and admission on the pooled transports, while workers freeze, die and are overloaded."""

import asyncio
import os
import signal
from contextlib import ExitStack

import psutil
import pytest

import asynplex
from asynplex import HostsLostError, solve
from asynplex.actors.roles.messages import Checkpoint
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.runtime.observer import Observer
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Script
from asynplex.transport import DaskTransport, SubprocessTransport, TcpTransport, TransportError
from tests.certificates import verify
from tests.pacing import IN_STEP
from tests.random_problems import KINDS, random_problem
from tests.transport.harness import TOKEN, descriptor_limit, frozen, gone, tcp_workers, until
from tests.transport.problems import packing

SMALL, LONG = packing(30), packing(300)


class WorkerPair:
    """Two workers, of which any that a test kills are replaced for the next."""

    def __init__(self, kind, stack, client):
        self.kind, self.stack, self.client, self.processes = kind, stack, client, []

    def transport(self, **options):
        if self.kind == "subprocess":
            return SubprocessTransport(2, **options)
        if self.kind == "dask":
            self.client.wait_for_workers(2)
            self.pids = {f"Dask worker {name}": pid for name, pid in self.client.run(os.getpid).items()}
            return DaskTransport(self.client, **options)
        self.processes = [process for process in self.processes if process.poll() is None]
        self.processes += self.stack.enter_context(tcp_workers(2 - len(self.processes)))
        self.pids = {f"worker {process.endpoint}": process.pid for process in self.processes}
        return TcpTransport([process.endpoint for process in self.processes], TOKEN, timeout=60, **options)

    def pid(self, worker):
        return worker.handle.process.pid if self.kind == "subprocess" else self.pids[worker.name]

    def busy(self, transport):
        return [self.pid(worker) for worker in transport.pool.workers if worker.sessions]

    async def warm_up(self, transport):
        """Returns the workers, once each has imported the solver and sent a heartbeat."""
        await solve(SMALL, 2, transport)
        await until(
            lambda: all(worker.thread_heartbeats and not worker.is_busy for worker in transport.pool.workers)
        )
        return list(transport.pool.workers)


@pytest.fixture(scope="module", params=["subprocess", "tcp", "dask"])
def pair(request):
    with ExitStack() as stack:
        yield WorkerPair(
            request.param, stack, request.getfixturevalue("client") if request.param == "dask" else None
        )


class OnFirstCheckpoint(Observer):
    """Acts as soon as the solve has a basis to resume from."""

    def __init__(self, action):
        self.actions = [action]

    def received(self, address, message):
        if isinstance(message, Checkpoint) and self.actions:
            self.actions.pop()()


def test_a_frozen_worker_is_left_and_avoided_and_then_taken_back(pair, caplog):
    async def main():
        async with pair.transport(placement=IN_STEP) as transport:
            victim, _ = await pair.warm_up(transport)
            with ExitStack() as stack:
                freezer = OnFirstCheckpoint(lambda: stack.enter_context(frozen(*pair.busy(transport))))
                results = [await solve(LONG, 1, transport, observer=freezer)]
                assert victim.is_suspect
                results += [await solve(SMALL, workers, transport) for workers in (1, 2)]
            await until(lambda: f"{victim.name} answers again" in caplog.messages)
            await until(lambda: len(transport.pool.workers) == 2)
            async with transport.session(2):
                assert victim.sessions == 1
            return victim, results

    victim, results = asyncio.run(main())
    for result in results:
        verify(result.problem, result)
    assert [result.stats.lost_hosts for result in results] == [1, 0, 0]
    assert caplog.messages.count(f"{victim.name} has been silent for 0.5 s; going on without it") == 1


@pytest.mark.parametrize("is_entered", [True, False])
def test_a_worker_that_froze_while_idle_holds_up_no_solve(pair, is_entered):
    async def main(transport):
        if not is_entered:
            with frozen(pair.pids[victim := min(pair.pids)]):
                result = await solve(SMALL, 2, transport)
            async with transport.claim(1) as lease, lease.session():
                assert lease.workers[0].name != victim  # it is remembered, and comes last
            return result
        async with transport:
            first, _ = await pair.warm_up(transport)
            with frozen(pair.pid(first)):
                return await solve(SMALL, 2, transport)

    if pair.kind == "subprocess" and not is_entered:
        pytest.skip("it has no workers until it runs")
    verify(SMALL, asyncio.run(main(pair.transport())))


def test_a_worker_whose_step_holds_the_gil_is_not_taken_for_frozen(pair, caplog):
    async def hog(root):
        for turn in range(2):
            root.start(sample_actors.Hog(root.address, 1.5), turn)
        for turn in range(2):
            root.start(sample_actors.Reporter(root.address), turn)
        for _ in range(4):
            await root.mailbox.receive()
        await asyncio.ensure_future(
            until(lambda: not any(worker.is_busy for worker in transport.pool.workers))
        )

    async def main():
        async with transport:
            workers = await pair.warm_up(transport)
            async with transport.claim(2) as lease, lease.session() as host:  # as a solve would hold them
                await transport.run(Script(hog), hosts=2)
                verify(SMALL, await solve(SMALL, 2, transport))
                assert (host.hosts, transport.pool.workers) == ((1, 2), workers)

    transport = pair.transport()
    asyncio.run(main())
    assert not [record for record in caplog.records if record.name.startswith("asynplex")]


def test_a_burst_is_queued_within_the_descriptors_and_each_deadline(pair):
    problems = [random_problem(KINDS[seed % len(KINDS)], seed) for seed in range(80)]

    async def main():
        async with pair.transport() as transport:
            await pair.warm_up(transport)
            with descriptor_limit(psutil.Process().num_fds() + 40):
                transport.pool.budget = 8
                burst = [
                    solve(problem, 1 + i % 2, transport, presolve=False) for i, problem in enumerate(problems)
                ]
                results = await asyncio.gather(*burst)
            transport.pool.budget = 1
            async with transport.session(2):
                assert (await solve(SMALL, 1, transport, time_limit=0.05)).status == "time_limit"
            assert (transport.pool.links, len(transport.pool.waiting)) == (0, 0)
            return results

    for problem, result in zip(problems, asyncio.run(main()), strict=True):
        verify(problem, result)


def test_runs_wait_for_descriptors_and_no_worker_is_marked_as_failed(pair, caplog):
    async def main():
        async with pair.transport() as transport:
            await pair.warm_up(transport)
            with descriptor_limit(psutil.Process().num_fds() + 12):
                return await asyncio.gather(*(solve(SMALL, 1, transport) for _ in range(30)))

    if pair.kind == "dask":
        pytest.skip("the scheduler shares this process's descriptors")
    for result in asyncio.run(main()):
        verify(SMALL, result)
    assert not caplog.messages


def test_leaving_the_transport_ends_its_runs_and_their_workers(pair, slowed_down):
    async def main():
        async with pair.transport() as transport:
            pids = [pair.pid(worker) for worker in await pair.warm_up(transport)]
            transport.pool.budget, under_way = 2, asyncio.Event()
            endless = asyncio.create_task(transport.run(Script(lambda root: root.mailbox.receive())))
            await until(lambda: any(lease.host for lease in list(transport.pool.active)))
            runs = [
                solve(LONG, 1, transport, observer=OnFirstCheckpoint(under_way.set)),
                endless,
                solve(LONG, 1, transport),  # which has to wait
            ]
            runs = asyncio.gather(*runs, return_exceptions=True)
            await under_way.wait()
            hosts = [lease.host for lease in transport.pool.active]
        assert not any(host.links for host in hosts)
        assert all(gone(pid) == (pair.kind == "subprocess") for pid in pids)
        return await runs

    errors = asyncio.run(main())
    assert [type(error) for error in errors] == [HostsLostError, TransportError, TransportError]
    assert all("the transport was closed" in str(error) for error in errors)


def test_a_solve_whose_only_worker_is_killed_moves_to_another(pair):
    class Killer(OnFirstCheckpoint):
        def spawned(self, actor):
            numbers.append(actor.address.number)

    def kill():
        (victim,) = pair.busy(transport)
        victims.append(victim)
        os.kill(victim, signal.SIGKILL)

    async def main():
        async with transport:
            return await solve(LONG, 1, transport, observer=Killer(kill))

    transport, victims, numbers = pair.transport(placement=IN_STEP), [], []
    result = asyncio.run(main())
    verify(LONG, result)
    assert (result.stats.lost_hosts, len(victims)) == (1, 1)
    assert len(numbers) == len(set(numbers)) > 2  # or a trace would take two actors for one


def test_a_problem_that_kills_every_worker_is_given_up(pair):
    class KillsEveryWorker(Observer):
        def spawned(self, actor):
            if isinstance(actor, Supervisor):
                for pid in pair.busy(transport):
                    victims.append(pid)
                    os.kill(pid, signal.SIGKILL)

    if pair.kind == "dask":
        pytest.skip("the rule is the pool's, and Dask is slow to restart its workers")
    transport, victims = pair.transport(), []
    complaint = "may be what kills them" if pair.kind == "subprocess" else "connection refused"
    with pytest.raises(HostsLostError, match=complaint) as caught:
        asyncio.run(solve(SMALL, 1, transport, observer=KillsEveryWorker()))
    assert len(victims) == (3 if pair.kind == "subprocess" else 2)
    verify(SMALL, asynplex.solve_sync(SMALL, basis=caught.value.basis))
