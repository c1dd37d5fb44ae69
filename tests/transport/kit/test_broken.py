"""The conformance suite must fail a transport whose channels break their promises."""

import asyncio

import pytest

from asynplex.testing import check_transport
from asynplex.transport import Channel, LocalTransport
from examples.unix_socket_transport import UnixSocketWorker
from tests.transport.harness import entered
from tests.transport.kit.plugged import Plugged

ORDER = "each_senders_messages_arrive_in_order"
CLOSING = "the_caller_notices_a_channel_that_a_worker_closes"
CLOSED = "a_worker_notices_a_channel_that_the_caller_closes"


class Faulty(Channel):
    """The caller's end of a channel. Once its session has opened, it has the fault that is named."""

    fault = None

    def __init__(self, channel):
        self.channel, self.chunks, self.held = channel, 0, []

    async def send(self, data):
        await self.channel.send(data)

    async def receive(self):
        data = self.held.pop() if self.held else await self.channel.receive()
        self.chunks += 1
        if self.fault == "never reports its end" and not data:
            await asyncio.Event().wait()
        if self.chunks == 4 and self.fault == "drops":
            return await self.channel.receive()
        if self.chunks == 4 and self.fault == "reorders":
            self.held.append(data)
            return await self.channel.receive()
        return data

    async def close(self):
        if self.fault == "never closes":
            LEFT_OPEN.append(self.channel.writer.get_extra_info("socket").dup())
        await self.channel.close()


LEFT_OPEN = []


class FaultyWorker(UnixSocketWorker):
    async def connect(self):
        return Faulty(await super().connect())


@pytest.fixture(scope="module")
def faulty():
    with entered(Plugged(FaultyWorker, silence=3600)) as transport:
        yield transport
    while LEFT_OPEN:
        LEFT_OPEN.pop().close()


@pytest.mark.parametrize(
    ("fault", "name"),
    [("reorders", ORDER), ("drops", ORDER), ("never reports its end", CLOSING), ("never closes", CLOSED)],
)
def test_a_broken_channel_fails_a_check_that_a_sound_one_passes(faulty, monkeypatch, fault, name):
    check_transport(faulty, [name], timeout=240)
    check_transport(
        faulty, ["an_actor_can_spawn_on_another_host"], timeout=240
    )  # any replacement has started
    monkeypatch.setattr(Faulty, "fault", fault)
    with pytest.raises(AssertionError, match=f"Plugged fails {name}"):
        check_transport(faulty, [name], timeout=2)


def test_a_wrong_call_is_explained():
    async def in_a_loop():
        check_transport(LocalTransport())

    with pytest.raises(TypeError, match="an instance of a Transport"):
        check_transport(LocalTransport)
    with pytest.raises(ValueError, match="no check called 'speed'"):
        check_transport(LocalTransport(), ["speed"])
    with pytest.raises(RuntimeError, match="to_thread"):
        asyncio.run(in_a_loop())
