"""A packed sparse vector: the payload of messages.

Entry k is item `index[k]` of a vector of `size` items, and has `width` values from `value[k * width]` on.
The kernel that makes it fills it in and may lower `count`. Once it is sent, nothing changes it.
One that `is_dense` has every item, in order, and its `index` is left blank.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memset

from asynplex.solver_core.sparse.packing import Packer, Unpacker

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, Ints

# A free list: the memory of the last few vectors that were freed is reused for new ones that fit in it.
SPARES = cython.declare(cython.int, 6)
spare = cython.declare(cython.p_double[6])
spare_bytes = cython.declare(cython.long[6], [0, 0, 0, 0, 0, 0])
LARGEST_SPARE = cython.declare(cython.long, 1 << 18)


class PackedVector:
    """The nonzeros of a vector, as arrays of indices and values with no gaps."""

    size: int
    count: int
    width: int
    room: int  # in bytes
    is_dense: bool
    index: Ints
    value: Doubles

    @staticmethod
    def new(size: int, count: int, width: int) -> PackedVector:
        """Replaces `__init__`, whose call through Python would cost more than filling most vectors does."""
        if not (0 <= count <= size and 1 <= width <= 2):
            raise ValueError(f"no vector of {size} items has {count} entries of width {width}")
        entries = PackedVector.__new__(PackedVector)
        items = cython.cast(cython.long, count) + 1  # one spare, for loops that write before they decide
        entries.room = items * (8 * width + 4)
        best = -1
        for k in range(SPARES):
            if spare_bytes[k] >= entries.room and (best < 0 or spare_bytes[k] < spare_bytes[best]):
                best = k
        if best >= 0:
            entries.value, entries.room, spare_bytes[best] = spare[best], spare_bytes[best], 0
        else:
            entries.value = cython.cast(cython.p_double, malloc(entries.room))
        if entries.value == cython.NULL:
            raise MemoryError
        entries.index = cython.cast(cython.p_int, entries.value + items * width)
        entries.size, entries.count, entries.width = size, count, width
        return entries

    @staticmethod
    def dense(size: int, zeroed: bool) -> PackedVector:
        entries = PackedVector.new(size, size, 1)
        entries.is_dense = True
        memset(entries.value, 0, 8 * zeroed * cython.cast(cython.Py_ssize_t, size))
        return entries

    def __dealloc__(self) -> None:
        least = 0
        for k in range(SPARES):
            least = k if spare_bytes[k] < spare_bytes[least] else least
        if self.width and spare_bytes[least] < self.room <= LARGEST_SPARE:
            if spare_bytes[least]:
                free(spare[least])
            spare[least], spare_bytes[least] = self.value, self.room
        else:
            free(self.value)

    def expect(self, size: int, width: int) -> int:
        """Refuse a payload made for another problem, whose indices a kernel could not trust."""
        if self.is_dense:
            raise ValueError("expected a sparse vector, got a dense one")
        if self.size != size or self.width != width:
            raise ValueError(f"expected a vector of shape {size, width}, got {self.size, self.width}")
        return 0

    def items(self) -> list[tuple[int, float]]:
        """Each index with its first value."""
        return [
            (k if self.is_dense else self.index[k], self.value[k * self.width]) for k in range(self.count)
        ]

    def packed_size(self) -> int:
        count: int = cython.cast(cython.Py_ssize_t, self.count)
        return 12 + count * (8 if self.is_dense else 4 + 8 * self.width)

    def write(self, packer: Packer) -> int:
        packer.put_int(self.size)
        packer.put_int(self.count)
        packer.put_int(0 if self.is_dense else self.width)
        packer.put(self.index, 0 if self.is_dense else 4 * cython.cast(cython.Py_ssize_t, self.count))
        return packer.put(self.value, 8 * self.width * cython.cast(cython.Py_ssize_t, self.count))

    @staticmethod
    def read(unpacker: Unpacker) -> PackedVector:
        size, count, width = unpacker.take_int(), unpacker.take_count(8), unpacker.take_int()
        if width == 0 and count == size:
            entries = PackedVector.dense(size, False)
        else:
            entries = PackedVector.new(size, count, width)
            unpacker.take_ints(entries.index, count, size)
        unpacker.take(entries.value, 8 * count * entries.width)
        return entries

    @staticmethod
    def room_for(entries: PackedVector | None) -> int:
        """The bytes that `put` writes, and `take` reads, for a vector that may be None."""
        return 4 + (0 if entries is None else entries.packed_size())

    @staticmethod
    def put(entries: PackedVector | None, packer: Packer) -> int:
        packer.put_int(entries is not None)
        return 0 if entries is None else entries.write(packer)

    @staticmethod
    def take(unpacker: Unpacker) -> PackedVector | None:
        return PackedVector.read(unpacker) if unpacker.take_int() else None

    def pack(self) -> bytes:
        packer = Packer(self.packed_size())
        self.write(packer)
        return packer.finish()

    @staticmethod
    def unpack(data: bytes) -> PackedVector:
        source = Unpacker(data)
        entries = PackedVector.read(source)
        source.finish()
        return entries
