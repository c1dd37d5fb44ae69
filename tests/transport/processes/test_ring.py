import asyncio
import os
import random
import socket

import numpy as np
import pytest
import uvloop

from asynplex.testing.conformance.sample_messages import Block, Number
from asynplex.transport.processes.ring import ENDED, RingLink, new_memory
from asynplex.transport.remote.codec import Codec
from tests.transport.frames import REGISTRY
from tests.transport.harness import settle


def on_a_link(test):
    async def main():
        memory, (near, far) = new_memory(), socket.socketpair()
        ends = RingLink("far", 0, 1, memory, near), RingLink("near", 1, 0, memory, far)
        os.close(memory)
        try:
            await test(*ends, Codec(REGISTRY))
        finally:
            for end in ends:
                end.close()

    return lambda: asyncio.run(main())


def take(link, codec):
    link.flush()
    messages = []
    while codec.receive(link):
        messages.append(codec.message)
    return messages


async def woken(link):
    link.notify = (event := asyncio.Event()).set
    await event.wait()


@on_a_link
async def test_frames_of_any_size_wrap_round_the_ring_in_order(near, far, codec):
    rng = random.Random(0)
    sent = [np.arange(rng.choice([0, 1, 100, 32_760, 32_768, 100_000])) + i / 2 for i in range(200)]
    received = []
    for values in sent:
        codec.send(near, 1, Block(values))
        if rng.random() < 0.5:
            near.flush()
            received += take(far, codec)
    while len(received) < len(sent):
        near.flush()
        received += take(far, codec)
    assert all(np.array_equal(block.values, values) for block, values in zip(received, sent, strict=True))


@on_a_link
async def test_a_sleeping_reader_is_woken_and_one_with_mail_may_not_sleep(near, far, codec):
    assert far.prepare_to_sleep()
    codec.send(near, 1, Number(0, 1))
    await woken(far)
    assert not far.prepare_to_sleep()
    assert take(far, codec) == [Number(0, 1)]


@on_a_link
async def test_a_writer_with_a_backlog_is_congested_and_is_woken_when_there_is_room(near, far, codec):
    codec.send(near, 1, Block(np.zeros(1_000_000)))
    assert near.flush()
    assert near.congested
    assert near.prepare_to_sleep()
    far.flush()
    await woken(near)
    assert not near.prepare_to_sleep()
    while near.flush():
        far.flush()
    assert not near.congested


@on_a_link
async def test_what_was_sent_before_a_close_can_still_be_read(near, far, codec):
    codec.send(near, 1, Number(0, 1))
    near.close()
    await woken(far)
    assert far.cause == "the process ended"
    assert take(far, codec) == [Number(0, 1)]


@pytest.mark.parametrize("run", [asyncio.run, uvloop.run], ids=["asyncio", "uvloop"])
def test_an_end_is_noticed_behind_wake_ups_that_neither_side_has_read(run):
    async def main():
        near, far = socket.socketpair()
        with far, open(new_memory(), "rb") as memory:  # noqa: ASYNC230
            link = RingLink("far", 0, 1, memory.fileno(), near)
            near.send(b"!")
            far.send(b"!")
        await settle()
        cause = link.cause
        link.close()
        return cause

    assert run(main()) == ENDED
