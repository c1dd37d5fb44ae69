import asyncio
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from asynplex import solve, start
from asynplex.actors.runtime import Actor
from asynplex.actors.runtime.observer import Observer
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Script
from asynplex.testing.conformance.sample_messages import Number
from asynplex.transport import SubprocessTransport, TransportError
from asynplex.transport.pooling.heartbeat import THREAD_HEARTBEAT
from asynplex.transport.processes.process import Grant
from asynplex.transport.processes.ring import new_memory
from benchmarks.kills import kill_at_random
from tests.certificates import verify
from tests.transport.harness import asleep, entered, eventually, frozen, gone, resources, settle, until
from tests.transport.problems import packing

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


async def worker_pids(root):
    for turn in range(len(root.hosts)):
        root.start(sample_actors.Reporter(root.address), turn)
    return {(await root.mailbox.receive()).value for _ in root.hosts}


def pids(transport, hosts=2):
    return asyncio.run(transport.run(Script(worker_pids), hosts=hosts))


@pytest.fixture(scope="module")
def pool():
    with entered(SubprocessTransport(2)) as transport:
        yield transport


def test_workers_stay_warm_and_the_dead_are_replaced(pool):
    first = pids(pool)
    assert len(first) == 2
    assert pids(pool, hosts=5) == first
    victim = first.pop()
    os.kill(victim, signal.SIGKILL)
    eventually(lambda: not psutil.pid_exists(victim))
    later = pids(pool)
    assert len(later) == 2
    assert first < later
    assert victim not in later


def test_threads_share_a_pool(pool):
    with ThreadPoolExecutor(4) as threads:
        assert len({frozenset(found) for found in threads.map(lambda _: pids(pool), range(20))}) == 1


def test_idle_workers_sleep_even_within_a_run(pool):
    def undisturbed(workers):
        wakings = [psutil.Process(pid).num_ctx_switches() for pid in workers]
        slept = all(map(asleep, workers))
        time.sleep(0.1)
        return slept and wakings == [psutil.Process(pid).num_ctx_switches() for pid in workers]

    async def life(root):
        workers = await worker_pids(root)
        eventually(lambda: undisturbed(workers))

    asyncio.run(pool.run(Script(life), hosts=2))


@on_linux
def test_a_run_leaves_nothing_in_the_parent_or_the_workers(pool):
    workers = pids(pool)
    eventually(lambda: all(resources(pid)["rings"] == 0 and asleep(pid) for pid in workers))
    before = [resources(pid) for pid in (None, *workers)]
    for _ in range(20):
        pids(pool)
    eventually(lambda: [resources(pid) for pid in (None, *workers)] == before)


@on_linux
@pytest.mark.parametrize("has_memfd", [True, False])
def test_a_transport_that_is_not_entered_lives_for_one_run(monkeypatch, has_memfd):
    if not has_memfd:
        monkeypatch.setattr("asynplex.transport.processes.shared_memory.memfd_create", None)

    async def life(root):
        assert resources()["rings"] == len(root.hosts)
        return await worker_pids(root)

    before = resources()
    workers = asyncio.run(SubprocessTransport().run(Script(life), hosts=1000))
    assert len(workers) == len(os.sched_getaffinity(0))
    assert not any(map(psutil.pid_exists, workers))
    assert resources() == before


def test_a_worker_sends_heartbeats_during_a_step_that_holds_the_gil():
    transport = SubprocessTransport(1)

    async def life(root):
        root.start(sample_actors.Hog(root.address, 1000))
        pid = (await root.mailbox.receive()).value
        eventually(lambda: asleep(pid))
        (worker,) = transport.pool.workers
        enough = worker.heartbeats.count(THREAD_HEARTBEAT) + 3
        eventually(lambda: worker.heartbeats.count(THREAD_HEARTBEAT) >= enough)

    asyncio.run(transport.run(Script(life)))


UNGUARDED = """
import asyncio, os, sys, time
from asynplex.transport import SubprocessTransport
from asynplex.testing.conformance import sample_actors

async def life(root):
    root.start(sample_actors.Hog(root.address, 1000))
    pid = (await root.mailbox.receive()).value
    if sys.argv[1] == "fork" and os.fork() == 0:
        sys.stdin.read()
        os._exit(0)
    print(pid, flush=True)
    await root.mailbox.receive()

asyncio.run(SubprocessTransport(1).run(sample_actors.Script(life)))
"""


@pytest.mark.parametrize("mode", ["plain", "fork"])
def test_a_busy_worker_of_an_unguarded_script_ends_when_that_is_killed(tmp_path, mode):
    (tmp_path / "script.py").write_text(UNGUARDED)
    command = [sys.executable, tmp_path / "script.py", mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        assert not gone(worker)
        parent.kill()
        eventually(lambda: gone(worker))


def test_an_actor_that_workers_cannot_import_is_named(pool):
    class Hidden(Actor[Number]):
        pass

    async def life(root):
        root.start(Hidden())
        await root.mailbox.receive()

    with pytest.raises(TransportError, match=r"cannot import .*Hidden.* top level of a module"):
        asyncio.run(pool.run(Script(life)))


def test_a_worker_that_cannot_start_is_reported(monkeypatch):
    monkeypatch.setattr("asynplex.transport.processes.process.PROGRAM", "raise SystemExit(3)")
    with pytest.raises(TransportError, match="did not start: it exited with status 3"):
        asyncio.run(SubprocessTransport(1).__aenter__())
    with pytest.raises(TransportError, match="lost worker process"):
        pids(SubprocessTransport(1))


@on_linux
def test_kills_at_random_moments_change_no_answer_and_leave_nothing():
    report = asyncio.run(kill_at_random(packing(400), kills=3, seed=0))
    assert (report.kills, report.wrong, report.left) == (3, [], [])


def test_more_processes_than_cores():
    problem = packing(200)
    count = min(12, 3 * (os.cpu_count() or 1))
    verify(problem, asyncio.run(solve(problem, count, SubprocessTransport(count))))


def test_a_socket_can_be_kept_open_until_its_worker_has_it(monkeypatch):
    monkeypatch.setattr("asynplex.transport.processes.process.NEEDS_ACKS", True)  # as on macOS

    async def main():
        async with SubprocessTransport(1) as transport:
            (worker,) = transport.pool.workers
            near, far = socket.socketpair()
            with near, far, open(new_memory(), "rb") as memory:  # noqa: ASYNC230
                with frozen(worker.handle.process.pid):
                    await until(worker.handle.is_stopped)
                    granting = asyncio.create_task(
                        worker.handle.grant(Grant(b"", 1, 2), memory.fileno(), far)
                    )
                    await settle()
                    assert not granting.done()
                await granting
            assert await transport.run(Script(worker_pids)) == {worker.handle.process.pid}

    asyncio.run(main())


def test_a_process_that_is_stuck_for_a_run_that_has_ended_is_replaced(caplog):
    async def life(root):
        root.start(sample_actors.Hog(root.address, 1000))
        return (await root.mailbox.receive()).value

    async def main():
        async with SubprocessTransport(1) as transport:
            stuck = await transport.run(Script(life))
            (worker,) = transport.pool.workers
            await until(lambda: worker.is_busy)
            assert len(await transport.run(Script(worker_pids), hosts=2) - {stuck}) == 1
            worker.busy_ticks += 1000
            await until(lambda: gone(stuck))

    asyncio.run(main())
    assert "still busy for a run that had ended" in caplog.text


def test_solves_that_name_no_transport_share_their_processes():
    class Children(Observer):
        def spawned(self, actor):
            seen.update(psutil.Process().children())

    async def main():
        return await asyncio.gather(*(solve(problem, 2, observer=Children()) for _ in range(20)))

    problem, seen, before = packing(10), set(), set(psutil.Process().children())
    assert {result.status for result in asyncio.run(main())} == {"optimal"}
    assert 0 < len(seen - before) <= len(os.sched_getaffinity(0))
    assert set(psutil.Process().children()) == before


def test_a_huge_pool_is_refused_and_a_large_one_stops_starting_when_told():
    with pytest.raises(ValueError, match="from 1 to 4096"):
        SubprocessTransport(4097)

    async def main():
        transport = SubprocessTransport(50)
        async with start(packing(10), workers=50, transport=transport) as solving:
            await asyncio.sleep(0)
            pool = transport.pool
            solving.stop()
            started = len(pool.workers)
            return (await solving.result()).status, started

    assert asyncio.run(main()) == ("interrupted", 1)
