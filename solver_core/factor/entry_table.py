"""A hash table that says where each item of a long row or column was last put.

Nothing is ever deleted from it, so the caller must check that the item is still there. An empty slot holds
-1.
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.string import memset

from asynplex.solver_core.sparse.memory import Arena

MULTIPLIER = 0x9E3779B97F4A7C15  # 2⁶⁴ over the golden ratio, which spreads consecutive keys evenly


class EntryTable:
    """A map from a line and an item to an offset, with linear probing and `room` for so many more keys."""

    slots: Any

    def __init__(self) -> None:
        self.arena = Arena()
        self.slots = cython.cast("Slot*", self.arena.ints(0))
        self.bits = self.mask = self.room = 0

    def reset(self, entries: int) -> int:
        """Empty the table, and make room for at least twice this many keys."""
        self.bits, size = 2, 4
        while size < 3 * entries:
            self.bits, size = self.bits + 1, 2 * size
        self.slots = cython.cast("Slot*", self.arena.resize(self.slots, 12 * size))
        memset(self.slots, -1, 12 * size)
        self.mask, self.room = size - 1, size - size // 4
        return 0

    def slot_of(self, line: int, item: int) -> int:
        """The slot that has this key, or else the empty one that it would take."""
        key = (cython.cast(cython.long, line) << 32) + item
        k: int = (key * MULTIPLIER) >> (64 - self.bits)
        while self.slots[k].line >= 0 and (self.slots[k].line != line or self.slots[k].item != item):
            k = (k + 1) & self.mask
        return k

    def put(self, line: int, item: int, offset: int) -> bool:
        """Returns False, and changes nothing, if the table is full."""
        if self.room == 0:
            return False
        slot = self.slots + self.slot_of(line, item)
        self.room -= slot.line < 0
        slot.line, slot.item, slot.offset = line, item, offset
        return True

    def get(self, line: int, item: int) -> int:
        """The latest offset, or -1."""
        offset: int = self.slots[self.slot_of(line, item)].offset
        return offset
