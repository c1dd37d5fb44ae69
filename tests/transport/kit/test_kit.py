"""What a transport gets from the kit, when it supplies only channels and a way to start a worker."""

import asyncio
import os
import signal
import tempfile
from contextlib import AsyncExitStack

import numpy as np
import pytest

from asynplex import solve
from asynplex.testing import check_transport
from asynplex.testing.conformance.sample_actors import Relay, Script
from asynplex.testing.conformance.sample_messages import Block, Number
from asynplex.transport import (
    LocalTransport,
    PooledTransport,
    StreamChannel,
    TransportError,
    Worker,
    WorkerHandle,
)
from asynplex.transport.remote.channel import HIGH_WATER
from examples.unix_socket_transport import connect
from tests.certificates import verify
from tests.pacing import IN_STEP
from tests.transport.harness import gone, settle, until
from tests.transport.kit.plugged import InLoopWorker, PipeWorker, Plugged, QueueChannel
from tests.transport.problems import packing
from tests.transport.test_health import OnFirstCheckpoint


def test_workers_with_a_single_channel_and_no_descriptor_conform():
    check_transport(Plugged(InLoopWorker, 3), timeout=240)


def test_workers_on_pipes_are_replaced_and_leave_nothing():
    def make():
        handles.append(PipeWorker())
        return handles[-1]

    handles = []
    checks = (
        "hosts_that_flood_each_other_with_huge_messages_do_not_deadlock",
        "a_worker_that_dies_is_noticed_and_replaced",
    )
    check_transport(Plugged(make), checks, timeout=240)
    assert len(handles) >= 3
    assert all(gone(handle.process.pid) for handle in handles)


def test_a_frozen_worker_that_has_only_loop_heartbeats_is_lost_and_its_solve_moves(caplog):
    def freeze():
        (worker,) = [worker for worker in transport.pool.workers if worker.sessions]
        worker.silence = 1.0
        os.kill(worker.handle.process.pid, signal.SIGSTOP)

    problem, transport = packing(300), Plugged(PipeWorker, 1, placement=IN_STEP)
    result = asyncio.run(solve(problem, 1, transport, observer=OnFirstCheckpoint(freeze)))
    verify(problem, result)
    assert result.stats.lost_hosts == 1
    assert "it answered nothing for 1 s" in caplog.text


def test_a_sender_pauses_while_a_channel_takes_nothing():
    class Held(InLoopWorker):
        async def connect(self):
            channel = await super().connect()
            send = channel.send

            async def send_when_open(data):
                await until(lambda: is_open)
                await send(data)

            channel.send = send_when_open
            return channel

    async def life(root):
        nonlocal is_open, sent
        relay = root.start(Relay(root.address))
        is_open = False
        for _ in range(count):
            root.send(relay, Block(np.zeros(1 << 17)))
            sent += 1
            await root.worked("send")
        return [await root.mailbox.receive() for _ in range(count)]

    async def main():
        nonlocal is_open
        run = asyncio.create_task(transport.run(Script(life)))
        await until(lambda: sent >= HIGH_WATER >> 20)
        await settle()
        held, is_open = sent, True
        return held, len(await run)

    transport, is_open, sent, count = Plugged(Held, 1, silence=3600), True, 0, 12
    assert asyncio.run(main()) == (HIGH_WATER >> 20, count)


def test_a_pool_tells_its_workers_and_its_queue():
    async def main():
        assert transport.status() == ((), 0, 0)
        async with transport, AsyncExitStack() as stack:
            transport.pool.budget = 1
            await stack.enter_async_context(transport.session(1))
            waiting = asyncio.create_task(transport.run(Script(lambda root: root.sleep(0))))
            await until(lambda: transport.status().waiting)
            status = transport.status()
            await stack.aclose()
            await waiting
            return status, await transport.worker_count()

    transport = Plugged(InLoopWorker, silence=3600)
    status, count = asyncio.run(main())
    assert [(worker.state, worker.sessions) for worker in status.workers] == [("ready", 1), ("ready", 0)]
    assert (status.running, status.waiting, count) == (1, 1, 2)


class FailsToStart(InLoopWorker):
    name = "the dud"

    async def start(self):
        raise KeyError("no such image")

    async def stop(self):
        STOPPED.append(self)


class GivesNoChannel(WorkerHandle):
    async def connect(self):
        return "a string"


class Swapped(WorkerHandle):
    async def connect(self):
        return StreamChannel(None, asyncio.StreamReader())


class Greeted(WorkerHandle):
    async def connect(self):
        (back := asyncio.Queue()).put_nowait(b"# Welcome")
        return QueueChannel(back, asyncio.Queue())


class Unreachable(WorkerHandle):
    address = "nowhere"

    async def connect(self):
        raise ConnectionRefusedError("nobody is there")


class Hanging(Unreachable):
    async def connect(self):
        await asyncio.Event().wait()


STOPPED = []


@pytest.mark.parametrize("is_entered", [True, False])
@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: PooledTransport(1), "must define new_worker"),
        (lambda: Plugged(object), "expected a WorkerHandle"),
        (lambda: Plugged(FailsToStart), "the dud did not start: KeyError: 'no such image'"),
        (lambda: Plugged(Swapped), "a StreamReader and then a StreamWriter, not NoneType and StreamReader"),
        (lambda: Plugged(Greeted), "bad frame.*it begins b'# Welcome'"),
        (lambda: Plugged(GivesNoChannel), "expected a Channel, not 'a string'"),
        (lambda: Plugged(Unreachable), "nobody is there"),
        (lambda: Plugged(Hanging, timeout=0.01), "did not answer within 0.01 s"),
    ],
    ids=[
        "no method",
        "no handle",
        "no start",
        "no streams",
        "a banner",
        "no channel",
        "no connection",
        "no answer",
    ],
)
def test_an_authors_mistake_is_named(make, complaint, is_entered):
    async def main(transport):
        async with transport if is_entered else AsyncExitStack():
            await transport.run(Script(lambda root: root.mailbox.receive(Number)))

    STOPPED.clear()
    with pytest.raises(TransportError, match=complaint):
        asyncio.run(main(make()))
    assert bool(STOPPED) == ("dud" in complaint)


def test_a_failed_start_is_named_even_if_a_later_one_succeeds():
    async def start_in_turn(hosts):
        pool.start_one_if_needed(hosts)
        await until(lambda: STOPPED)
        pool.start_one_if_needed(hosts)

    async def main():
        async with transport:
            pass

    STOPPED.clear()
    kinds = iter([FailsToStart, InLoopWorker])
    transport = Plugged(lambda: next(kinds)())
    pool = transport.current_pool()
    pool.prepare = start_in_turn
    with pytest.raises(TransportError, match="the dud did not start"):
        asyncio.run(main())


def test_a_missing_call_of_the_base_constructor_is_named():
    class Forgetful(PooledTransport):
        def __init__(self):
            pass

    with pytest.raises(AttributeError, match=r"must call super\(\).__init__"):
        asyncio.run(Forgetful().__aenter__())


def test_the_suite_quotes_an_assertion_that_has_no_message():
    class Wrong(LocalTransport):
        async def run(self, root, **options):
            raise AssertionError from Exception("on a worker:\n    assert len(mailbox) == 0\nAssertionError")

    with pytest.raises(AssertionError, match=r"`assert len\(mailbox\) == 0` does not hold"):
        check_transport(Wrong(), ["the_result_is_what_the_root_returns"])


def test_a_transport_with_no_pool_gives_a_lease_that_cannot_fail_over():
    async def main():
        async with LocalTransport().lease() as lease, lease.session() as session:
            await session.run(Script(lambda root: root.sleep(0)))
            return lease.can_fail_over, lease.record_loss(has_progressed=True)

    assert asyncio.run(main()) == (False, "the transport has no other workers")


def test_workers_that_run_on_their_own_are_only_connected_to():
    class Listening(WorkerHandle):
        def __init__(self, path):
            self.name = self.address = path

        async def connect(self):
            return await connect(self.address)

    class Listed(PooledTransport):
        def list_workers(self):
            return [Listening(path) for path in paths]

    async def main(folder):
        async with AsyncExitStack() as stack:
            for number in range(2):
                paths.append(f"{folder}/{number}")
                serve = Worker(connect, imports=["asynplex.actors.roles"]).serve
                server = await asyncio.start_unix_server(
                    lambda *ends, serve=serve: serve(StreamChannel(*ends)), paths[-1]
                )
                stack.callback(server.close)
            async with Listed(silence=3600) as transport:
                with pytest.raises(TransportError, match="is not registered here"):
                    await transport.run(Script(start_a_relay))
                return await solve(problem, 2, transport), await transport.worker_count()

    async def start_a_relay(root):
        root.start(Relay(root.address))
        await root.mailbox.receive()

    paths, problem = [], packing(30)
    with tempfile.TemporaryDirectory() as folder:  # pytest's own may have too long a path for a socket
        result, count = asyncio.run(main(folder))
    verify(problem, result)
    assert count == 2
