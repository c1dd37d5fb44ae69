"""Serialisation of the kernels' payloads, in this machine's byte order, with one copy each way."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.libc.string import memcpy

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Ints


class Packer:
    """A writer that fills exactly `size` bytes."""

    def __init__(self, size: int) -> None:
        self.data: bytes = PyBytes_FromStringAndSize(cython.NULL, size)
        self.used = 0

    def put(self, items: Any, size: int) -> int:
        if size > len(self.data) - self.used:
            raise ValueError("a payload is larger than it said")
        memcpy(PyBytes_AS_STRING(self.data) + self.used, items, size)
        self.used += size
        return 0

    def put_int(self, number: int) -> int:
        return self.put(cython.address(number), 4)

    def put_double(self, number: float) -> int:
        return self.put(cython.address(number), 8)

    def finish(self) -> bytes:
        if self.used != len(self.data):
            raise ValueError("a payload is smaller than it said")
        return self.data


class Unpacker:
    """A reader that validates the bytes, and raises ValueError for any fault in them."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.used = 0

    def take(self, items: Any, size: int) -> int:
        if size > len(self.data) - self.used:
            raise ValueError("a packed payload is cut short")
        memcpy(items, PyBytes_AS_STRING(self.data) + self.used, size)
        self.used += size
        return 0

    def take_int(self) -> int:
        number = 0
        self.take(cython.address(number), 4)
        return number

    def take_double(self) -> float:
        number = 0.0
        self.take(cython.address(number), 8)
        return number

    def take_count(self, item_size: int) -> int:
        """Read a number of items. They must fit in the remaining bytes, which limits any allocation."""
        count = self.take_int()
        if not 0 <= count <= (len(self.data) - self.used) // item_size:
            raise ValueError(f"a packed payload has no room for its {count} items")
        return count

    def take_ints(self, items: Ints, count: int, limit: int) -> int:
        """Read indices, which must lie in `range(limit)`."""
        self.take(items, 4 * count)
        out_of_range = 0
        for k in range(count):
            out_of_range |= (items[k] < 0) | (items[k] >= limit)
        if out_of_range:
            raise ValueError(f"a packed payload has an index outside range({limit})")
        return 0

    def finish(self) -> int:
        if self.used != len(self.data):
            raise ValueError("a packed payload is longer than its contents")
        return 0
