"""A worker that listens drops a caller that has gone silent, although its connection is sound."""

import asyncio
import socket
from contextlib import asynccontextmanager

import pytest

from asynplex.transport import StreamChannel, Worker
from asynplex.transport.pooling.dialling import invite
from asynplex.transport.pooling.worker import MIN_SILENCE_SECONDS
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.remote.channel import as_link, until_closed
from asynplex.transport.remote.control import Invite, Ready
from asynplex.transport.remote.opening import expect, send_control, until_ended
from asynplex.transport.tcp.handshake import Credentials
from asynplex.transport.tcp.transport import TcpWorker
from tests.transport.harness import TOKEN
from tests.transport.in_loop_worker import serving
from tests.transport.kit.plugged import InLoopWorker


@asynccontextmanager
async def over_tcp():
    async with serving() as server:
        yield server.worker, TcpWorker(server.endpoint, Credentials(TOKEN), 120).connect


@asynccontextmanager
async def over_channels():
    async def connect():
        near, far = [StreamChannel(*await asyncio.open_connection(sock=end)) for end in socket.socketpair()]
        tasks.create_task(worker.serve(far))
        return as_link(near, "the worker")

    worker = Worker()
    async with asyncio.TaskGroup() as tasks:
        yield worker, connect


@pytest.mark.parametrize("medium", [over_tcp, over_channels])
def test_a_silent_caller_is_dropped_and_an_idle_one_is_kept(medium):
    """Both ends count turns of one event loop, so a stall of this process delays them alike."""

    async def main():
        async with medium() as (worker, connect), asyncio.timeout(120):
            host, idle = CallerHost(1, {}, None), await connect()
            request = Invite(host.terms_for(1), host.session, (), MIN_SILENCE_SECONDS)
            await invite(host, WorkerState(InLoopWorker(), 1), idle, request, 120)
            for session in b"silent", b"silent too":  # by the end, the idle caller is twice past the limit
                silent = await connect()
                send_control(silent, Invite(request.open, session, (), request.silence))
                await expect(silent, Ready)
                assert set(worker.hosts) == {host.session, session}
                await until_ended(silent)
                silent.close()
            assert (set(worker.hosts), idle.cause) == ({host.session}, None)
            host.disconnect()
            await until_closed([idle, silent])

    asyncio.run(main())
