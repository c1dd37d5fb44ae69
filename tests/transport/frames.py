"""Frames in memory, with no process or socket."""

import msgpack

from asynplex.actors.runtime import Address
from asynplex.testing.conformance import sample_actors
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.link import Link
from asynplex.transport.wire.registry import Registry

PLACE = Address(1, 7, "relay", sample_actors.Relay)
REGISTRY = Registry(["asynplex.testing.conformance.sample_actors"])


class Tape(Link):
    """Keeps what is written to it."""

    def __init__(self, peer=1):
        super().__init__("the tape", peer)
        self.frames = []

    def write_bytes(self, data):
        self.frames.append(data)


def frame(*items):
    """Made by the msgpack library, and so independently of our writer."""
    body = msgpack.packb(items)
    return len(body).to_bytes(4) + body


def encode(*messages):
    tape, codec = Tape(), Codec(REGISTRY)
    for message in messages:
        codec.send(tape, 7, message)
    return tape.frames


def decode(*chunks, registry=REGISTRY):
    tape, codec, messages = Tape(), Codec(registry), []
    for chunk in chunks:
        tape.feed(chunk)
        while codec.receive(tape):
            messages.append(codec.message)
    return messages
