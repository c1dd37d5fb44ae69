"""A queue of bytes in C memory."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy, memmove


class Buffer:
    """A queue in `data[start:end]`. Advancing `start` takes bytes, which stay valid until more are added."""

    data: Any
    start: int
    end: int
    capacity: int

    def __dealloc__(self) -> None:
        free(self.data)

    def extend(self, count: int) -> Any:
        """Add `count` bytes for the caller to fill."""
        if self.start == self.end:
            self.start = self.end = 0
        if self.end + count >= self.capacity:
            self.make_room(count)
        self.end += count
        return self.data + self.end - count

    def make_room(self, count: int) -> int:
        held = self.end - self.start
        if self.start > 0:
            memmove(self.data, self.data + self.start, held)
            self.start, self.end = 0, held
        capacity = held + held // 2 + count + 4096  # slack in proportion keeps the moves above rare
        if capacity > self.capacity:
            moved = realloc(self.data, capacity)
            if moved == cython.NULL:
                raise MemoryError
            self.data = cython.cast(cython.p_uchar, moved)
            self.capacity = capacity
        return 0

    def append(self, source: Any, count: int) -> int:
        memcpy(self.extend(count), source, count)
        return 0
