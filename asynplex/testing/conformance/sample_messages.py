"""The messages of the conformance suite, and the kinds of value that they carry."""

from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.actors.runtime import Address, Message, Request, Shared


class Colour(Enum):
    """An enum that crosses by name."""

    RED = "red"
    BLUE = "blue"


class Level(IntEnum):
    """An enum whose members are integers."""

    LOW = 1
    HIGH = 5


class Point(NamedTuple):
    """A named tuple."""

    x: float
    y: float


@dataclass(frozen=True)
class Tree:
    """A recursive dataclass."""

    label: str
    children: "tuple[Tree, ...]" = ()
    weight: float = field(default=0.0, kw_only=True)


@dataclass(frozen=True)
class Evens:
    """A payload that packs itself."""

    digits: bytes

    def pack(self) -> bytes:
        return self.digits

    @staticmethod
    def unpack(data: bytes) -> "Evens":
        if any(digit % 2 for digit in data):
            raise ValueError("a digit is odd")
        return Evens(data)


class Everything(Message):
    """A message with a field of every kind that can cross a link."""

    nothing: None
    flag: bool
    integers: tuple[int, ...]
    reals: tuple[float, ...]
    text: str
    raw: bytes
    colour: Colour
    level: Level
    mode: Literal["fast", "slow"]
    pair: tuple[int, str]
    point: Point
    maybe: tuple[int | None, ...]
    mixed: tuple[float | int | bool | str | Tree | None, ...]
    tree: Tree
    evens: Evens
    values: NDArray[np.float64]
    indices: NDArray[np.int32]
    place: Address["Number"]


def everything(place: Address["Number"]) -> Everything:
    return Everything(
        None,
        True,
        (0, -1, 127, 128, -32, -33, 2**30, -(2**30) - 1, 2**63 - 1, -(2**63), 2**64 - 1, *range(20)),
        (0.1, -0.0, float("inf"), 5e-324),
        "naïve ∑ " * 40,
        b"\x00\xff",
        Colour.BLUE,
        Level.HIGH,
        "slow",
        (7, ""),
        Point(1.5, -2.0),
        (None, 3),
        (1.0, 1, True, "1", Tree("one"), None),
        Tree("root", (Tree("leaf", weight=2.5),)),
        Evens(b"\x02\x04"),
        np.arange(10.0)[::2],
        np.array([], np.int32),
        place,
    )


class Number(Message):
    """A small message."""

    sender: int
    value: int


class Block(Message):
    """A large message."""

    values: NDArray[np.float64]


class Carrier(Message):
    """A message with a shared value."""

    cargo: Shared[NDArray[np.float64]]


class Squared(Message):
    """No actor accepts it, so only a question can bring it across a link."""

    value: int


class Square(Request[Squared]):
    """Asks for a square, after a delay."""

    value: int
    delay: float = 0.0
