"""The columns that PRICE visits, kept in the two forms that it needs. They are the nonbasic, movable ones.

By rows: row i has `variable[row_start[i]:row_end[i]]` and `value[...]`. `slot_of` and `entry_at` link these
slots with the matrix's entries, so that a column comes and goes in time proportional to its length.

By length: group g is `member[group_start[g]:group_end[g]]`, columns of g entries each, which lie one after
another in `packed_offset` and `packed_value` from `packed_start[g]` on. A pass over a group thus streams
through memory, with a trip count that the processor predicts. The last group takes all longer columns, and
each of those stays at its `long_start`. An offset is twice a row, since PRICE interleaves two vectors.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython

from asynplex.solver_core.basis import STATUSES
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from asynplex.solver_core.numerics.arrays import Ints, StatusArray
    from asynplex.solver_core.sparse.matrix import Matrix


class Nonbasics:
    """The nonbasic columns that are not fixed, stored by rows and grouped by length.

    Without `by_length` there is one group and nothing is packed, so only the row-wise form can be used.
    """

    def __init__(
        self, matrix: Matrix, status: StatusArray, movable: ArrayLike, by_length: bool = True
    ) -> None:
        self.arena = Arena()
        self.matrix = matrix
        self.movable = self.arena.load_ints(movable, self.matrix.variables, 0, 2)
        self.count = self.entries = 0
        self.groups = 24 if by_length else 1
        self.row_start = self.arena.ints(self.matrix.rows + 1)
        self.row_end = self.arena.ints(self.matrix.rows)
        self.variable = self.arena.blank_ints(self.matrix.nonzeros)
        self.value = self.arena.blank_doubles(self.matrix.nonzeros)
        self.entry_at = self.arena.blank_ints(self.matrix.nonzeros)
        self.slot_of = self.arena.blank_ints(self.matrix.nonzeros)
        self.group_start = self.arena.ints(self.groups + 1)
        self.group_end = self.arena.ints(self.groups)
        self.member = self.arena.ints(self.matrix.variables)
        self.place_of = self.arena.ints(self.matrix.variables)  # -1 for a column that is not here
        self.long_start = self.arena.ints(self.matrix.variables)
        self.packed_start = self.arena.ints(self.groups)
        self.packed_offset = self.arena.blank_ints(self.matrix.nonzeros)
        self.packed_value = self.arena.blank_doubles(self.matrix.nonzeros)
        scratch = Arena()
        statuses = scratch.load_ints(status, self.matrix.variables, 0, STATUSES)
        with cython.nogil:
            self.lay_out(statuses)

    def lay_out(self, status: Ints) -> None:
        """Leave room for every movable column, then add those whose status is not basic."""
        for j in range(self.matrix.variables):
            self.place_of[j] = -1
            if self.movable[j]:
                self.group_start[self.group(j) + 1] += 1
                for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    self.row_start[self.matrix.index[e] + 1] += 1
        for i in range(self.matrix.rows):
            self.row_end[i] = self.row_start[i]
            self.row_start[i + 1] += self.row_start[i]
        for g in range(self.groups - 1):
            self.packed_start[g + 1] = self.packed_start[g] + g * self.group_start[g + 1]
        for g in range(self.groups):
            self.group_end[g] = self.group_start[g]
            self.group_start[g + 1] += self.group_start[g]
        end = self.packed_start[self.groups - 1]
        for j in range(self.matrix.variables):
            if self.groups > 1 and self.movable[j] and self.group(j) == self.groups - 1:
                self.long_start[j] = end
                end = self.pack(j, end)
            if status[j]:
                self.add(j)

    def group(self, j: int) -> int:
        return min(self.matrix.start[j + 1] - self.matrix.start[j], self.groups - 1)

    def put(self, j: int, place: int) -> None:
        self.member[place], self.place_of[j] = j, place
        g = self.group(j)
        if g < self.groups - 1:
            self.pack(j, self.packed_start[g] + g * (place - self.group_start[g]))

    def pack(self, j: int, at: int) -> int:
        """Copy a column's entries. Returns where they end."""
        for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
            self.packed_offset[at], self.packed_value[at] = 2 * self.matrix.index[e], self.matrix.value[e]
            at += 1
        return at

    def add(self, j: int) -> None:
        if not self.movable[j] or self.place_of[j] >= 0:
            return
        g = self.group(j)
        self.put(j, self.group_end[g])
        self.group_end[g] += 1
        for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
            slot = self.row_end[self.matrix.index[e]]
            self.row_end[self.matrix.index[e]] += 1
            self.variable[slot], self.value[slot] = j, self.matrix.value[e]
            self.entry_at[slot], self.slot_of[e] = e, slot
        self.count += 1
        self.entries += self.matrix.start[j + 1] - self.matrix.start[j]

    def remove(self, j: int) -> None:
        if self.place_of[j] < 0:
            return
        g = self.group(j)
        self.group_end[g] -= 1
        self.put(self.member[self.group_end[g]], self.place_of[j])
        self.place_of[j] = -1
        for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
            self.row_end[self.matrix.index[e]] -= 1
            slot, last = self.slot_of[e], self.row_end[self.matrix.index[e]]
            self.variable[slot], self.value[slot] = self.variable[last], self.value[last]
            self.entry_at[slot] = self.entry_at[last]
            self.slot_of[self.entry_at[last]] = slot
        self.count -= 1
        self.entries -= self.matrix.start[j + 1] - self.matrix.start[j]
