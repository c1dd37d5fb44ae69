"""Writes msgpack straight from typed values, with no tree of lists between."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.cpython.long import PyLong_AsLongLongAndOverflow
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize
from cython.cimports.libc.string import memcpy

from asynplex.transport.wire import limits
from asynplex.transport.wire.buffer import Buffer

if TYPE_CHECKING:
    from asynplex.transport.wire.shares import Shares

FRAME_BYTES = cython.declare(cython.Py_ssize_t, limits.FRAME_BYTES)
FRAME_ITEMS = cython.declare(cython.Py_ssize_t, limits.FRAME_ITEMS)
NESTING = cython.declare(cython.int, limits.NESTING)


def store(target: Any, value: int, width: int) -> None:
    """Big-endian, as msgpack has it."""
    for i in range(width):
        target[i] = (value >> (8 * (width - 1 - i))) & 0xFF


class Writer:
    """A msgpack encoder. It enforces the reader's limits, so that the sender gets the error.

    `mentioned` lists the keys of the shared values that the bytes refer to.
    """

    def __init__(self, shares: Shares) -> None:
        self.buffer = Buffer()
        self.shares = shares
        self.mentioned: list[int] = []

    def clear(self) -> int:
        self.buffer.end = self.depth = self.items = 0
        if self.mentioned:
            self.mentioned = []
        return 0

    def tagged(self, tag: int, value: int, width: int) -> int:
        target = self.buffer.extend(1 + width)
        target[0] = tag
        store(target + 1, value, width)
        return 0

    def nil(self) -> int:
        return self.tagged(0xC0, 0, 0)

    def boolean(self, value: bool) -> int:
        return self.tagged(0xC3 if value else 0xC2, 0, 0)

    def integer(self, value: int) -> int:
        overflow = 0
        small = PyLong_AsLongLongAndOverflow(value, cython.address(overflow))
        if overflow:
            if value < 0 or value.bit_length() > 64:
                raise ValueError("an integer does not fit in 64 bits")
            return self.tagged(0xCF, value, 8)
        if -32 <= small < 128:
            return self.tagged(small & 0xFF, 0, 0)
        if -0x40000000 <= small < 0x40000000:
            return self.tagged(0xD2, small, 4)
        return self.tagged(0xD3, small, 8)

    def real(self, value: float) -> int:
        bits = 0
        memcpy(cython.address(bits), cython.address(value), 8)
        return self.tagged(0xCB, bits, 8)

    def text(self, value: str) -> int:
        length = 0
        source = PyUnicode_AsUTF8AndSize(value, cython.address(length))
        if length < 256:
            self.tagged(0xD9, length, 1)
        else:
            self.tagged(0xDB, length, 4)
        return self.buffer.append(cython.cast(cython.p_uchar, source), length)

    def binary(self, value: object) -> int:
        view = cython.declare(cython.Py_buffer)
        PyObject_GetBuffer(value, cython.address(view), PyBUF_SIMPLE)
        try:
            if self.buffer.end + view.len > FRAME_BYTES:
                raise ValueError(f"it takes more than the limit of {FRAME_BYTES} bytes")
            self.tagged(0xC6, view.len, 4)
            return self.buffer.append(cython.cast(cython.p_uchar, view.buf), view.len)
        finally:
            PyBuffer_Release(cython.address(view))

    def enter(self, count: int) -> int:
        """Begin an array of `count` items."""
        self.depth += 1
        self.items += count
        if self.depth > NESTING:
            raise ValueError(f"values are nested more than {NESTING} deep")
        if self.items > FRAME_ITEMS:
            raise ValueError(f"it has more than {FRAME_ITEMS} items; use NumPy arrays")
        if count < 16:
            return self.tagged(0x90 + count, 0, 0)
        return self.tagged(0xDD, count, 4)

    def leave(self) -> None:
        self.depth -= 1

    def written(self) -> bytes:
        data: bytes = PyBytes_FromStringAndSize(cython.cast(cython.p_char, self.buffer.data), self.buffer.end)
        return data
