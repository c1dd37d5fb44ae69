"""Lists and a table of names that grow without the GIL. Counts always fit a 32-bit integer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.formats.checkpoints import checkpoint_with_gil, periodic_checkpoint
from cython.cimports.asynplex.solver_core.inputs.scans import items
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.stdlib import calloc, free, realloc
from cython.cimports.libc.string import memcmp, memcpy, memmove

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

    from asynplex.solver_core.numerics.arrays import Doubles, Ints

MOVE_CHUNK_BYTES = 2**24


class GrowableArray:
    """An array of `count` items of one width, which grows by `realloc`."""

    memory: Any
    count: int
    capacity: int

    def __dealloc__(self) -> None:
        if self.count > 1 << 20:  # freeing a gigabyte takes a tenth of a second
            with cython.nogil:
                free(self.memory)
        else:
            free(self.memory)

    def reserve(self, extra: int, width: int) -> Any:
        """Make room for `extra` more items, and return the memory, which may have moved."""
        needed = self.count + extra
        if needed >= self.capacity:
            if needed >= INT_MAX:
                raise MemoryError
            capacity = min(needed + needed // 2 + 64, INT_MAX)
            moved = realloc(self.memory, capacity * width)
            if moved == cython.NULL:
                raise MemoryError
            self.memory, self.capacity = moved, capacity
        return self.memory

    def move_to(self, target: Any, size: int) -> int:
        """Move all `size` bytes to `target`, or drop them if it is NULL. Memory is freed as they move."""
        while size:
            rest = max(size - MOVE_CHUNK_BYTES, 0)
            if target != cython.NULL:
                memcpy(target + rest, cython.cast(cython.p_char, self.memory) + rest, size - rest)
            size = rest
            if size:
                shrunk = realloc(self.memory, size)
                self.memory = self.memory if shrunk == cython.NULL else shrunk
                checkpoint_with_gil()
        free(self.memory)
        self.memory, self.count, self.capacity = cython.NULL, 0, 0
        return 0

    def clear(self, width: int) -> int:
        return self.move_to(cython.NULL, cython.cast(cython.Py_ssize_t, self.count) * width)

    def take(self, dtype: DTypeLike) -> NDArray[Any]:
        """Move the items into an array, once parsing is over."""
        array = np.empty(self.count, dtype)
        target, size = items(array, array.itemsize, self.count), cython.cast(cython.Py_ssize_t, array.nbytes)
        with cython.nogil:
            self.move_to(cython.cast(cython.p_char, target), size)
        return array


class IntList(GrowableArray):
    """A growable array of C ints."""

    item: Ints

    def append(self, value: int) -> int:
        self.item = cython.cast(cython.p_int, self.reserve(1, 4))
        self.item[self.count] = value
        self.count += 1
        return 0


class FloatList(GrowableArray):
    """A growable array of C doubles."""

    item: Doubles

    def append(self, value: float) -> int:
        self.item = cython.cast(cython.p_double, self.reserve(1, 8))
        self.item[self.count] = value
        self.count += 1
        return 0


class NameTable:
    """A hash table that numbers names in the order in which they are added.

    Name i is `text[start[i]:start[i + 1]]`, less the newline that ends it. `slot` is an open-addressed hash
    table, at most half full, of i + 1. The empty name stands for "unnamed", and is new every time.
    """

    count: int
    unnamed: int
    slot: Ints
    mask: int

    def __init__(self) -> None:
        self.text = GrowableArray()
        self.start = IntList()
        self.start.append(0)
        self.hashes = IntList()
        self.seed = hash("names") % 2**64  # differs between processes, to prevent hash flooding
        self.rehash(16)

    def __dealloc__(self) -> None:
        free(self.slot)

    def hash_of(self, name: bytes, length: int) -> int:
        state = self.seed
        for i in range(length):
            state = (state ^ name[i]) * cython.cast(cython.ulonglong, 0x9E3779B97F4A7C15)
            state ^= state >> 32
        return state >> 33

    def probe(self, name: bytes, length: int, code: int) -> int:
        """The slot that holds this name, or the empty one where it belongs."""
        position = code & self.mask
        while self.slot[position]:
            number = self.slot[position] - 1
            if self.hashes.item[number] == code and self.holds(number, name, length):
                break
            position = (position + 1) & self.mask
        return position

    def name(self, number: int) -> Any:
        return cython.cast(cython.p_uchar, self.text.memory) + self.start.item[number]

    def length(self, number: int) -> int:
        return self.start.item[number + 1] - self.start.item[number] - 1

    def holds(self, number: int, name: bytes, length: int) -> bool:
        if not 0 <= number < self.count or self.length(number) != length:
            return False
        difference: int = memcmp(self.name(number), name, length)
        return difference == 0

    def find(self, name: bytes, length: int) -> int:
        """Return the name's number, or -1 if it is not in the table."""
        return self.slot[self.probe(name, length, self.hash_of(name, length))] - 1

    def add(self, name: bytes, length: int) -> int:
        """Return the name's number, adding it with the next number if it is new."""
        code = self.hash_of(name, length)
        position = self.probe(name, length, code)
        if self.slot[position]:
            return self.slot[position] - 1
        end = cython.cast(cython.p_uchar, self.text.reserve(length + 1, 1)) + self.text.count
        memcpy(end, name, length)
        end[length] = ord("\n")
        self.text.count += length + 1
        self.start.append(self.text.count)
        self.hashes.append(code)
        self.count += 1
        if length:
            self.slot[position] = self.count
        else:
            self.unnamed += 1
        if self.count - self.unnamed > cython.cast(cython.int, self.mask // 2):
            self.rehash(2 * (cython.cast(cython.Py_ssize_t, self.mask) + 1))
        return self.count - 1

    def rehash(self, size: int) -> int:
        slot = calloc(size, 4)
        if slot == cython.NULL:
            raise MemoryError
        free(self.slot)
        self.slot, self.mask = cython.cast(cython.p_int, slot), size - 1
        for number in range(self.count):
            periodic_checkpoint(number)
            if self.length(number):
                position = self.hashes.item[number] & self.mask
                while self.slot[position]:
                    position = (position + 1) & self.mask
                self.slot[position] = number + 1
        return 0

    def keep(self, kept: Ints) -> int:
        """Drop each name whose entry in `kept` is 0. Afterwards only `text` and the counts mean anything."""
        text, size = cython.cast(cython.p_uchar, self.text.memory), 0
        for number in range(self.count):
            periodic_checkpoint(number)
            length = self.length(number)
            if kept[number]:
                memmove(text + size, self.name(number), length + 1)
                size += length + 1
            else:
                self.count -= 1
                self.unnamed -= length == 0
        self.text.count = size
        return 0
