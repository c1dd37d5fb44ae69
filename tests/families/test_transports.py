"""Families on real workers, which are killed and frozen."""

import asyncio
import os
import signal
import socket
import sys
from contextlib import asynccontextmanager
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import asynplex
from asynplex import Family
from asynplex.families import sessions
from asynplex.transport import LocalTransport, SubprocessTransport, TcpTransport, Transport, TransportError
from examples.unix_socket_transport import UnixSocketTransport
from tests.families.random_changes import is_near, random_round
from tests.transport.harness import TOKEN, frozen, resources, until, worker_processes
from tests.transport.problems import packing

PROBLEMS = [packing(10, seed) for seed in range(8)]


async def check_rounds(family, rounds=2):
    random = np.random.default_rng(len(family.problems[0].c))
    for _ in range(rounds):
        changes, problems = random_round(family.problems, random)
        for result, problem in zip(await family.solve(changes), problems, strict=True):
            assert result.problem == problem and is_near(result, asynplex.solve_sync(problem))


async def check_on_workers(family, count):
    await until(lambda: family.stats.workers == count)
    await check_rounds(family)


def test_subprocesses_are_replaced_when_killed_or_frozen_and_leave_nothing_behind():
    def workers():
        return [child.pid for child in psutil.Process().children() if child.pid not in others]

    async def main():
        async with Family(PROBLEMS, processes=2) as family:
            await check_on_workers(family, 2)
            await family.solve()
            for pid in workers():
                os.kill(pid, signal.SIGKILL)
            assert all(result.stats.iterations == 0 for result in await family.solve())
            await check_on_workers(family, 2)
            with frozen(*workers()):
                await check_rounds(family)
            assert family.stats.lost_workers >= 4

    others, before = [child.pid for child in psutil.Process().children()], resources()
    asyncio.run(main())
    assert resources() == before


def test_a_pool_serves_two_families_and_a_solve_at_once_until_it_is_closed():
    async def main():
        async with Family(PROBLEMS, transport=(pool := SubprocessTransport(2))) as first:
            async with pool, Family(PROBLEMS, transport=pool, processes=1) as second:
                *_, alone = await asyncio.gather(
                    check_on_workers(first, 2),
                    check_on_workers(second, 1),
                    asynplex.solve(PROBLEMS[0], transport=pool),
                )
                assert alone.status == "optimal" and first.stats.lost_workers == 0
            with pytest.raises(TransportError, match="the transport was closed"):
                await first.solve()

    asyncio.run(main())


def test_tcp_workers_serve_families_and_one_that_thaws_is_used_again(monkeypatch):
    async def main(workers):
        async with Family(PROBLEMS, transport=TcpTransport([w.endpoint for w in workers], TOKEN)) as family:
            await check_on_workers(family, 2)
            with frozen(workers[0].pid):
                await check_rounds(family)
                await check_on_workers(family, 1)
            await check_on_workers(family, 2)
            for worker in workers:
                worker.kill()
                worker.wait()
            with pytest.raises(TransportError):
                await family.solve({"offset": 7})
            assert {problem.offset for problem in family.problems} == {7}

    monkeypatch.setattr(sessions, "RETRY_SECONDS", 0.1)
    with worker_processes(
        [[sys.executable, "-m", "asynplex", "worker", "--listen", "127.0.0.1:0"]] * 2
    ) as workers:
        asyncio.run(main(workers))


def test_entering_fails_if_no_worker_can_be_reached():
    async def main(port):
        async with Family(PROBLEMS, transport=TcpTransport([f"127.0.0.1:{port}"])):
            pytest.fail("the family has no worker")

    with socket.socket() as closed, pytest.raises(TransportError, match=r"127\.0\.0\.1"):
        closed.bind(("127.0.0.1", 0))
        asyncio.run(main(closed.getsockname()[1]))


def test_a_transport_built_on_the_public_kit_serves_and_replaces_its_workers():
    async def main():
        async with Family(PROBLEMS, transport=UnixSocketTransport(2)) as family:
            await check_on_workers(family, 2)
            next(child for child in psutil.Process().children() if child not in others).kill()
            await until(lambda: family.stats.lost_workers)
            await check_on_workers(family, 2)

    others = psutil.Process().children()
    asyncio.run(main())


class PlainTransport(Transport):
    """A user's transport, whose sessions have only `run` and `post`. `cut` ends one with an error."""

    def __init__(self):
        self.is_down = False

    @asynccontextmanager
    async def session(self, hosts=1, observer=None):
        if self.is_down:
            raise TransportError("it is down")
        async with LocalTransport().session() as inner:
            self.cut = lambda: inner.fail(TransportError("the link was cut"))
            yield SimpleNamespace(run=inner.run, post=inner.post)


def test_a_users_transport_serves_and_a_family_outlasts_its_failure():
    async def main(transport):
        async with Family(PROBLEMS, transport=transport) as family:
            await check_rounds(family)
            transport.cut()
            await check_rounds(family)
            transport.is_down = True
            transport.cut()
            for offset in 1, 2:
                with pytest.raises(TransportError, match="it is down"):
                    await family.solve({"offset": offset})
            transport.is_down = False
            await check_rounds(family)
            assert family.stats.lost_workers == 2

    asyncio.run(main(PlainTransport()))


def test_a_family_follows_a_dask_cluster_as_it_grows_and_shrinks(monkeypatch):
    async def main():
        async with (
            distributed.LocalCluster(
                n_workers=1,
                processes=False,
                asynchronous=True,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            ) as cluster,
            distributed.Client(cluster, asynchronous=True, set_as_default=False) as client,
            Family(PROBLEMS, client=client) as family,
        ):
            for count in 1, 2, 1:
                await cluster.scale(count)
                await cluster
                await check_on_workers(family, count)

    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(sessions, "RETRY_SECONDS", 0.1)
    asyncio.run(main())
