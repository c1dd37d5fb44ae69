from dataclasses import dataclass
from typing import Any

import msgpack
import numpy as np
import pytest

from asynplex.actors.runtime import Message
from asynplex.testing.conformance import sample_messages
from asynplex.testing.conformance.sample_messages import Block, Number, Tree
from asynplex.transport.errors import WireError
from asynplex.transport.wire import limits
from asynplex.transport.wire.registry import LoadedRegistry
from asynplex.transport.wire.schema import allowed_dtypes
from tests.transport.frames import PLACE, decode, encode, frame

EVERYTHING = "asynplex.testing.conformance.sample_messages:Everything"


class Forest(Message):
    tree: Tree


class Long(Message):
    items: tuple[int, ...]


def plain_everything(**changes):
    (data,) = encode(sample_messages.everything(PLACE))
    _, _, values = msgpack.unpackb(data[4:])
    return list(
        (dict(zip(sample_messages.Everything.__match_args__, values, strict=True)) | changes).values()
    )


def test_a_frame_is_plain_msgpack_with_arrays_as_raw_bytes():
    (data,) = encode(Block(np.array([1.0, 2.0])))
    assert int.from_bytes(data[:4]) == len(data) - 4
    raw = np.array([1.0, 2.0]).tobytes()
    assert msgpack.unpackb(data[4:]) == [
        7,
        "asynplex.testing.conformance.sample_messages:Block",
        [["<f8", raw]],
    ]


def test_what_another_msgpack_writer_makes_of_the_same_values_reads_the_same():
    (message,) = decode(frame(7, EVERYTHING, plain_everything()))
    assert repr(message) == repr(sample_messages.everything(PLACE))
    assert message.values.flags.writeable
    assert message.values.flags.aligned


def test_integers_of_every_width_agree_with_the_library():
    edges = [sign * 2**bits + step for bits in range(64) for sign in (1, -1) for step in (-1, 0, 1)]
    for value in [edge for edge in edges if edge >= -(2**63)]:
        (data,) = encode(Number(0, value))
        assert msgpack.unpackb(data[4:])[2] == [0, value]
        assert (
            decode(data, frame(7, "asynplex.testing.conformance.sample_messages:Number", [0, value]))
            == [Number(0, value)] * 2
        )


def test_numpy_scalars_pass_for_python_ones():
    (message,) = decode(*encode(Number(np.int32(3), np.uint64(2**63))))
    assert repr(message) == f"Number(sender=3, value={2**63})"


@pytest.mark.parametrize(
    ("field", "value", "complaint"),
    [
        ("nothing", 0, "expected None"),
        ("flag", 1, "expected a bool"),
        ("integers", [1.0], "expected an int"),
        ("integers", {"a": 1}, "expected an array"),
        ("reals", ["1"], "expected a float"),
        ("text", b"bytes", "expected a str"),
        ("raw", msgpack.ExtType(1, b"x"), "expected bytes"),
        ("colour", "GREEN", "not one of RED, BLUE"),
        ("pair", [1], "expected 2 items"),
        ("mixed", [[9, 1]], "no choice 9"),
        ("mixed", [[-1, 1]], "no choice -1"),
        ("evens", b"\x01", "a digit is odd"),
        ("values", ["<i8", bytes(8)], "expected an array of <f8"),
        ("values", ["|O", bytes(8)], "expected an array of <f8"),
        ("values", ["<f8", bytes(7)], "got 7 bytes"),
        ("place", [1, 0, "x", "asynplex.testing.conformance.sample_actors:Relay"], "no actor has number 0"),
        (
            "place",
            [2**40, 7, "x", "asynplex.testing.conformance.sample_actors:Relay"],
            "no actor has number 7",
        ),
        ("place", [1, 7, "x", "subprocess:Popen"], "not registered"),
    ],
)
def test_a_value_that_does_not_match_its_annotation_is_refused(field, value, complaint):
    with pytest.raises(WireError, match=f"Everything.{field}: .*{complaint}"):
        decode(frame(7, EVERYTHING, plain_everything(**{field: value})))


@pytest.mark.parametrize(
    ("message", "complaint"),
    [
        (Number(0, 1.5), "Number.value: 'float'"),
        (Number(0, 2**64), "Number.value: .*64 bits"),
        (Block([1.0]), "Block.values: expected a NumPy array"),
        (Block(np.zeros((2, 2))), "2-D array"),
        (Block(np.zeros(2, np.float32)), "array of float64, got a 1-D array of float32"),
        (Forest("oak"), "Forest.tree: a str does not match"),
        (Long((0,) * limits.FRAME_ITEMS), "use NumPy arrays"),
    ],
)
def test_the_sender_is_told_which_field_cannot_cross(message, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        encode(message)


def test_an_annotation_that_cannot_cross_is_named_every_time():
    @dataclass
    class Inner:
        anything: Any

    class Outer(Message):
        inner: Inner

    class Unresolved(Message):
        field: "Missing"  # noqa: F821

    for _ in range(2):
        with pytest.raises(TypeError, match=r"Outer\.inner: Inner\.anything: Any cannot cross"):
            encode(Outer(Inner(1)))
    with pytest.raises(TypeError, match=r"must resolve at run time.*Missing"):
        encode(Unresolved(1))


def test_nesting_is_limited_at_both_ends():
    tree, plain = Tree(""), ["", [], 0.0]
    for _ in range(limits.NESTING):
        tree, plain = Tree("", (tree,)), ["", [plain], 0.0]
    with pytest.raises(ValueError, match="nested more than"):
        encode(Forest(tree))
    with pytest.raises(WireError, match="nested more than"):
        decode(frame(7, f"{__name__}:Forest", [plain]), registry=LoadedRegistry())


def test_items_are_limited():
    with pytest.raises(WireError, match="items"):
        decode(frame(7, EVERYTHING, plain_everything(maybe=[None] * limits.FRAME_ITEMS)))


@pytest.mark.parametrize("scalar", [np.int64, np.uint64, np.longlong, np.ulonglong, np.intp, np.float32])
def test_an_array_crosses_under_each_name_of_its_dtype(scalar):
    assert allowed_dtypes((np.dtype[scalar],)) == [np.dtype(scalar)]
