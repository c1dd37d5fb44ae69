import random
import tracemalloc
from dataclasses import dataclass

import numpy as np
import psutil
import pytest

from asynplex.actors.runtime import Address, Message, Shared
from asynplex.testing.conformance import sample_actors, sample_messages
from asynplex.testing.conformance.sample_messages import Carrier, Number
from asynplex.transport.errors import WireError
from asynplex.transport.remote import control
from asynplex.transport.remote.codec import Codec
from asynplex.transport.wire import limits
from tests.transport.frames import PLACE, REGISTRY, Tape, decode, encode, frame


@dataclass
class Tallied:
    packings: int = 0

    def pack(self):
        self.packings += 1
        return bytes(1000)

    @staticmethod
    def unpack(data):
        return Tallied()


class News(Message):
    payload: Tallied


def test_frames_may_be_split_anywhere():
    messages = [Number(0, value) for value in range(300)]
    stream = b"".join(encode(*messages))
    for size in 1, 3, 50, 4097:
        assert decode(*(stream[i : i + size] for i in range(0, len(stream), size))) == messages


def test_a_broadcast_is_encoded_once_and_crosses_each_link_once():
    news, codec, tapes = News(Tallied()), Codec(REGISTRY), [Tape(1), Tape(2)]
    for number in range(1, 7):
        codec.send(tapes[number % 2], number, news)
    assert news.payload.packings == 1
    assert all(1000 < len(b"".join(tape.frames)) < 1200 for tape in tapes)


def test_a_shared_value_crosses_each_link_once():
    cargo, codec, tapes = Shared(np.ones(1000)), Codec(REGISTRY), [Tape(1), Tape(2)]
    for tape in tapes * 3:
        codec.send_actor(tape, sample_actors.Comparer(PLACE, cargo), PLACE)
        codec.send(tape, 7, Carrier(cargo))
    assert all(8000 < len(b"".join(tape.frames)) < 9000 for tape in tapes)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ((limits.FRAME_BYTES + 1).to_bytes(4), "over the limit"),
        (bytes(4), "ends in the middle"),
        (frame(7), "1 items"),
        (frame(7, "os:system", ["true"]), "no actor type registered here accepts"),
        (frame(0, "Eval", ["1"]), "no control message"),
        (frame(7, "asynplex.testing.conformance.sample_messages:Carrier", [3]), "has not been sent"),
        (b"\0\0\0\x0e" + frame(0, "Finishing", [])[4:] + b"\0", "goes on after"),
    ],
)
def test_a_bad_frame_is_refused(data, complaint):
    with pytest.raises(WireError, match=complaint):
        decode(data)


def valid_streams():
    cargo = Shared(np.arange(4.0))
    streams = [encode(sample_messages.everything(PLACE)), encode(*[Number(1, 2)] * 2), encode(Carrier(cargo))]
    for message in (
        control.Invite(control.Open(1, 3, (("a", 1),), True), b"key", ("a:1",), 1.0),
        control.Traced(((1, 2.0, "three"),), 0, True),
        control.Failed(("builtins:KeyError",), "text", ("note",), "traceback"),
    ):
        Codec(REGISTRY).tell(tape := Tape(), message)
        streams.append(tape.frames)
    Codec(REGISTRY).send_actor(
        tape := Tape(),
        sample_actors.Comparer(PLACE, cargo),
        Address(1, 7, "comparer", sample_actors.Comparer),
    )
    return [*streams, tape.frames]


HUGE = [
    b"\xdd\x00\x0f\xff\x00",
    b"\xc6\x3f\xff\xff\xff",
    b"\xdb\xff\xff\xff\xff",
    b"\x91" * 100,
    b"\xdc\xff\xff" * 40,
]


def mutate(data, rng):
    body = bytearray(data[4:])
    for _ in range(rng.choice([1, 1, 2, 8])):
        at, length = rng.randrange(len(body) + 1), rng.choice([0, 1, 1, 1, 5, 10**6])
        body[at : at + length] = rng.choice([b"", rng.randbytes(1), rng.randbytes(9), rng.choice(HUGE)])
    header = rng.randbytes(4) if rng.random() < 0.05 else len(body).to_bytes(4)
    return header + body


def read_as_a_host_would(frames):
    tape, codec = Tape(), Codec(REGISTRY)
    tape.feed(b"".join(frames))
    while codec.receive(tape):
        if isinstance(codec.message, control.Share):
            codec.shares.receive(codec.message.key, codec.message.data)
        elif isinstance(codec.message, control.Spawn):
            codec.actor_in(codec.message)


def test_fuzzed_frames_are_read_or_refused_in_bounded_memory():
    rng, streams, trials = random.Random(0), valid_streams(), 15_000
    for frames in streams:
        read_as_a_host_would(frames)
    refused, before = 0, psutil.Process().memory_info().rss
    tracemalloc.start()
    try:
        for _ in range(trials):
            frames = list(rng.choice(streams))
            which = rng.randrange(len(frames))
            frames[which] = mutate(frames[which], rng)
            try:
                read_as_a_host_would(frames)
            except WireError:
                refused += 1
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.5 * trials < refused < 0.99 * trials  # both outcomes were reached
    assert peak < 4e6
    assert psutil.Process().memory_info().rss - before < 30e6  # the buffers are C's, which is not traced
