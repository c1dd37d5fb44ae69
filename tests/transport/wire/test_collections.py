"""Lists, dicts, sets and aliases in messages."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import make_dataclass
from types import MappingProxyType
from typing import Annotated, Literal, NewType, TypeVar, Union

import msgpack
import numpy as np
import pytest
from numpy.typing import NDArray
from typing_extensions import TypeAliasType

from asynplex.actors.runtime import Address, Message
from asynplex.testing.conformance.sample_messages import Number, Tree
from asynplex.transport.errors import WireError
from asynplex.transport.wire import limits
from asynplex.transport.wire.reader import Reader
from asynplex.transport.wire.registry import LoadedRegistry
from asynplex.transport.wire.schema import choices_of, precedence, record_of
from asynplex.transport.wire.shares import Shares
from asynplex.transport.wire.writer import Writer
from tests.transport.frames import PLACE, REGISTRY, decode, encode

T, U = TypeVar("T"), TypeVar("U")
Votes = TypeAliasType("Votes", dict[str, bool])
Maybe = TypeAliasType("Maybe", T | None, type_params=(T,))
Same = TypeAliasType("Same", T, type_params=(T,))
Swapped = TypeAliasType("Swapped", tuple[U, T], type_params=(T, U))
Json = TypeAliasType("Json", "bool | int | float | str | list[Json] | dict[str, Json] | None")
Nested = TypeAliasType("Nested", list[Union[T, "Nested[T]"]], type_params=(T,))
Twins = TypeAliasType("Twins", "list[Twins] | list[int]")
Vector = TypeAliasType("Vector", Annotated[NDArray[np.float64], "metres"])
Endless = TypeAliasType("Endless", "int | Endless")
Missing = TypeAliasType("Missing", "list[Nowhere]")  # noqa: F821
DOCUMENT = {"a": [1, 2.5, True, None, {"b": "c"}], "": {}}


class Ballot(Message):
    votes: Votes
    voters: list[Address[Number]]


def shape(annotation):
    return record_of(make_dataclass("Box", [("field", annotation)]))


def written(annotation, value):
    box, writer = shape(annotation), Writer(Shares())
    box.encode(writer, box.kind(value))
    return writer.written()


def read(annotation, data):
    return shape(annotation).decode(Reader(Shares(), REGISTRY), data).field


def test_a_message_crosses_with_its_list_and_dict():
    ballot = Ballot({"b": True, "a": False}, [PLACE, PLACE])
    assert repr(decode(*encode(ballot), registry=LoadedRegistry())) == repr([ballot])


@pytest.mark.parametrize(
    ("annotation", "values"),
    [
        (list[int], [[], list(range(-40, 40))]),
        (list[Tree], [[Tree("oak", (Tree("ash"),))]]),
        (dict[tuple[int, str], list[float]], [{}, {(2, "b"): [1.5], (1, "a"): []}]),
        (set[int] | frozenset[int], [{1, 2}, frozenset({3})]),
        (Sequence[int] | None, [[1], (1,), None]),
        (list[str] | list[float] | list[int] | list[bool], [["a"], [1.0], [1], [True], []]),
        (tuple[int, ...] | tuple[str, ...] | tuple[str, int], [(1, 2), ("a", "b"), ("a", 1)]),
        (dict[str, float] | Mapping[str, list[int | None]], [{"a": 1.0}, {"a": [None, 1]}]),
        (Votes, [{"a": True}]),
        (Maybe[int] | float, [None, 1, 1.0]),
        (Same[NewType("Name", str)], ["a"]),
        (Swapped[int, str], [("a", 1)]),
        (Json, [None, True, 1, 1.0, DOCUMENT]),
        (list[Json], [[DOCUMENT]]),
        (Nested[str], [["a", ["b", []]]]),
        (Twins, [[[1], [[2]]]]),
        (Vector, [np.arange(3.0)]),
    ],
    ids=lambda item: "" if type(item) is list else str(item),
)
def test_values_arrive_with_their_types_and_order(annotation, values):
    for value in values:
        assert repr(read(annotation, written(annotation, value))) == repr(value)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="the `type` statement needs Python 3.12")
def test_the_type_statement():
    scope = {"__name__": __name__}
    exec(
        "type Document[T] = T | None | list[Document[T]] | Table[T]\ntype Table[V] = dict[str, Document[V]]",
        scope,
    )
    annotation, value = scope["Document"][int], {"a": [1, None, {"b": []}]}
    assert read(annotation, written(annotation, value)) == value
    with pytest.raises(TypeError, match="a str does not match"):
        written(annotation, ["a"])


def test_other_mappings_arrive_as_dicts():
    for annotation, value in [
        (dict[str, int], Counter("aa")),
        (Mapping[str, int], MappingProxyType({"a": 2})),
    ]:
        assert msgpack.unpackb(written(annotation, value)) == [["a", 2]]
        assert repr(read(annotation, written(annotation, value))) == "{'a': 2}"


def test_hosts_number_a_unions_choices_alike_however_they_spell_it():
    first = list[int | str] | list[int | bytes] | Literal["a", "c"] | Literal["b"]
    second = Literal["b"] | Literal["c", "a"] | list[bytes | int] | list[str | int]
    assert sorted(choices_of(first), key=precedence) == sorted(choices_of(second), key=precedence)


@pytest.mark.parametrize(
    ("annotation", "plain", "complaint"),
    [
        (list[int], ["a"], "expected an int"),
        (dict[str, int], ["a"], "a key with no value"),
        (dict[str, int], ["a", 1, "a", 2], "a key twice"),
        (set[int], [1, 1], "a key twice"),
        (dict[list[int], int], [[1], 1], "unhashable"),
        (dict[int, int], [0] * limits.FRAME_ITEMS, "items"),
    ],
    ids=range(6),
)
def test_bad_bytes_are_refused(annotation, plain, complaint):
    with pytest.raises(WireError, match=f"Box.field: .*{complaint}"):
        read(annotation, msgpack.packb([plain]))


@pytest.mark.parametrize(
    ("annotation", "value", "complaint"),
    [
        (list[int], (1,), "a tuple does not match"),
        (dict[str, int], {1: 1}, "does not match"),
        (Sequence[str], "ab", "a str does not match"),
        (list, [], "without the types of its items"),
        (Maybe, 1, "Any cannot cross"),
        (Endless, 1, "expands without end"),
        (Missing, [], "alias Missing must resolve at run time.*Nowhere"),
    ],
)
def test_the_sender_is_told_what_cannot_cross(annotation, value, complaint):
    with pytest.raises(TypeError, match=f"Box.field: .*{complaint}"):
        written(annotation, value)


@pytest.mark.parametrize("annotation", [Json, Twins])
def test_a_list_that_holds_itself_is_refused(annotation):
    circle = []
    circle += [circle, circle]
    with pytest.raises(ValueError, match="nested more than"):
        written(annotation, circle)
