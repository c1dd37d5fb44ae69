"""A packed sparse vector: the payload of messages.

Entry k is item `index[k]` of a vector of `size` items, and has `width` values from `value[k * width]` on.
The kernel that makes it fills it in and may lower `count`. Once it is sent, nothing changes it.
"""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memcpy

if TYPE_CHECKING:
    from asynplex.solver_core.arrays import Doubles, Ints

HEADER = struct.Struct("=iii")


class Entries:
    def __init__(self, size: int, count: int, width: int) -> None:
        self.size, self.count, self.width = size, count, width
        if not (0 <= self.count <= self.size and 1 <= self.width <= 2):
            raise ValueError(f"no vector of {size} items has {count} entries of width {width}")
        room = cython.cast(cython.long, self.count) + 1  # one spare, for loops that write before they decide
        self.value: Doubles = cython.cast(cython.p_double, malloc(room * (8 * self.width + 4)))
        if self.value == cython.NULL:
            raise MemoryError
        self.index: Ints = cython.cast(cython.p_int, self.value + room * self.width)

    def __dealloc__(self) -> None:
        free(self.value)

    def expect(self, size: int, width: int) -> int:
        """Refuse a payload made for another problem, whose indices a kernel could not trust."""
        if self.size != size or self.width != width:
            raise ValueError(f"expected a vector of shape {size, width}, got {self.size, self.width}")
        return 0

    def items(self) -> list[tuple[int, float]]:
        """Each index with its first value."""
        return [(self.index[k], self.value[k * self.width]) for k in range(self.count)]

    def pack(self) -> bytes:
        index = cython.cast(cython.p_char, self.index)[: 4 * self.count]
        value = cython.cast(cython.p_char, self.value)[: 8 * self.count * self.width]
        return b"".join((HEADER.pack(self.size, self.count, self.width), index, value))

    @staticmethod
    def unpack(data: bytes) -> Entries:
        if len(data) < HEADER.size:
            raise ValueError("a packed vector is cut short")
        size, count, width = HEADER.unpack_from(data)
        if len(data) != HEADER.size + count * (4 + 8 * width):
            raise ValueError("a packed vector's length does not match its header")
        entries = Entries(size, count, width)
        body = cython.cast(cython.p_char, data) + cython.cast(cython.int, HEADER.size)
        memcpy(entries.index, body, 4 * entries.count)
        memcpy(entries.value, body + 4 * entries.count, 8 * entries.count * entries.width)
        for k in range(entries.count):
            if not 0 <= entries.index[k] < entries.size:
                raise ValueError(f"a packed vector of {size} items has index {entries.index[k]}")
        return entries
