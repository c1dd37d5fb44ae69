"""Reads msgpack whose types are known in advance. No memory is allocated for bytes that have not arrived."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.cpython.unicode import PyUnicode_DecodeUTF8
from cython.cimports.libc.string import memcpy

from asynplex.transport.errors import WireError
from asynplex.transport.wire import limits

if TYPE_CHECKING:
    from asynplex.actors.runtime import Address
    from asynplex.transport.wire.registry import Registry
    from asynplex.transport.wire.shares import Shares

FRAME_ITEMS = cython.declare(cython.Py_ssize_t, limits.FRAME_ITEMS)
NESTING = cython.declare(cython.int, limits.NESTING)


def load(source: Any, width: int) -> int:
    value = 0
    for i in range(width):
        value = (value << 8) | source[i]
    return value


class Reader:
    """A cursor over bytes that it does not own. All access goes through `take`, which checks the bounds."""

    def __init__(self, shares: Shares, registry: Registry) -> None:
        self.shares = shares
        self.registry = registry
        self.addresses: dict[bytes, Address[Any]] = {}  # by their encoding: making one is slow

    def open(self, data: Any, size: int) -> None:
        self.position = data
        self.end = data + size
        self.depth = self.items = 0

    def take(self, count: int) -> Any:
        if count > self.end - self.position:
            raise WireError("the frame ends in the middle of a value")
        self.position += count
        return self.position - count

    def unexpected(self, tag: int, wanted: str) -> int:
        raise WireError(f"expected {wanted}, found msgpack type {tag:#04x}")

    def nil(self) -> bool:
        """Take a nil if one is next."""
        if self.position < self.end and self.position[0] == 0xC0:
            self.position += 1
            return True
        return False

    def boolean(self) -> bool:
        tag: int = self.take(1)[0]
        if tag != 0xC2 and tag != 0xC3:
            self.unexpected(tag, "a bool")
        return tag == 0xC3

    def integer(self) -> int:
        tag: int = self.take(1)[0]
        if tag < 0x80:
            return tag
        if tag >= 0xE0:
            return tag - 0x100
        if not 0xCC <= tag <= 0xD3:
            self.unexpected(tag, "an int")
        width = 1 << (tag & 3)
        bits = load(self.take(width), width)
        if tag < 0xD0:
            return bits
        spare = 64 - 8 * width
        value = bits << spare
        return value >> spare  # signed, so the shift extends the sign

    def real(self) -> float:
        tag = self.take(1)[0]
        if tag != 0xCB:
            self.unexpected(tag, "a float")
        bits = load(self.take(8), 8)
        value = 0.0
        memcpy(cython.address(value), cython.address(bits), 8)
        return value

    def text_length(self) -> int:
        tag: int = self.take(1)[0]
        if 0xA0 <= tag < 0xC0:
            return tag - 0xA0
        if not 0xD9 <= tag <= 0xDB:
            self.unexpected(tag, "a str")
        width = 1 << (tag - 0xD9)
        return load(self.take(width), width)

    def text(self) -> str:
        length = self.text_length()
        try:
            text: str = PyUnicode_DecodeUTF8(
                cython.cast(cython.p_char, self.take(length)), length, cython.NULL
            )
        except UnicodeDecodeError:
            raise WireError("a str is not UTF-8") from None
        return text

    def binary_length(self) -> int:
        tag = self.take(1)[0]
        if not 0xC4 <= tag <= 0xC6:
            self.unexpected(tag, "bytes")
        width = 1 << (tag - 0xC4)
        return load(self.take(width), width)

    def binary(self) -> bytes:
        length = self.binary_length()
        data: bytes = PyBytes_FromStringAndSize(cython.cast(cython.p_char, self.take(length)), length)
        return data

    def enter(self) -> int:
        """Begin an array, and return how many items it claims."""
        tag: int = self.take(1)[0]
        count = tag - 0x90
        if tag == 0xDC or tag == 0xDD:
            width = 2 << (tag - 0xDC)
            count = load(self.take(width), width)
        elif not 0 <= count < 16:
            self.unexpected(tag, "an array")
        self.depth += 1
        self.items += count
        if self.depth > NESTING:
            raise WireError(f"values are nested more than {NESTING} deep")
        if self.items > FRAME_ITEMS:
            raise WireError(f"a frame has more than {FRAME_ITEMS} items")
        return count

    def enter_exactly(self, wanted: int) -> int:
        count = self.enter()
        if count != wanted:
            raise WireError(f"expected {wanted} items, found {count}")
        return 0

    def leave(self) -> None:
        self.depth -= 1

    def finish(self) -> int:
        if self.position != self.end:
            raise WireError("the frame goes on after its last value")
        return 0
