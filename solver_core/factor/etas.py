"""Product-form updates: B_k⁻¹ = E_k ⋯ E_{s+1} B_s⁻¹.

Eta j made basis number `basis[j]` by a pivot at `pivot_position[j]`. Its other entries are
`index[start[j]:start[j + 1]]` and `value[...]`, or if they are many, the full vector number `block_of[j]`
in `block`. Etas are only appended, so the factors can be replaced by those of any later basis.

The sparse entries at each position also form a linked list, of length `chained`, from `newest` through
`links`. The etas that pivot at each position form another, from `last_pivot` through `previous_pivot`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.solver_core.numerics.intrinsics import bit
from cython.cimports.libc.string import memmove, memset

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, Ints
    from asynplex.solver_core.sparse.packed_vector import PackedVector

DENSE = 0.08  # an eta with more than this share of nonzeros is stored as a dense vector


class EtaFile:
    """The eta vectors of the basis changes since the factorised basis, oldest first.

    Only BTRAN follows the lists of entries, so they are kept only if `allows_btran`.
    """

    # These are NULL until `make_room` needs them.
    basis: Ints
    pivot_position: Ints
    previous_pivot: Ints
    block_of: Ints
    reciprocal: Doubles
    index: Ints
    value: Doubles
    links: Any
    block: Doubles

    def __init__(self, size: int, allows_btran: bool = True) -> None:
        self.arena = Arena()
        self.allows_btran = allows_btran
        self.size = size
        self.count = self.slots = self.capacity = self.blocks = self.block_capacity = 0
        self.start = self.arena.ints(1)
        self.chained = self.arena.ints(self.size)
        self.newest = self.arena.blank_ints(self.size)
        self.last_pivot = self.arena.blank_ints(self.size)
        self.is_dense = self.arena.words(1)
        memset(self.newest, -1, 4 * self.size)
        memset(self.last_pivot, -1, 4 * self.size)

    def append(self, basis: int, position: int, column: PackedVector) -> int:
        return self.append_entries(basis, position, column.index, column.value, column.count)

    def append_entries(self, basis: int, position: int, index: Ints, value: Doubles, count: int) -> int:
        eta, end, pivot = self.count, self.start[self.count], 0.0
        if count > DENSE * self.size:
            self.make_room(end, self.blocks + 1)
            dense = self.block + self.blocks * self.size
            memset(dense, 0, 8 * self.size)
            for k in range(count):
                dense[index[k]] = value[k]
            pivot, dense[position] = dense[position], 0.0
            self.block_of[eta] = self.blocks
            self.blocks += 1
        else:
            self.make_room(end + count, self.blocks)
            for k in range(count):
                if index[k] == position:
                    pivot = value[k]
                else:
                    self.index[end], self.value[end] = index[k], value[k]
                    end += 1
            self.block_of[eta] = -1
        self.basis[eta] = basis
        self.pivot_position[eta] = position
        self.reciprocal[eta] = 1.0 / pivot
        self.start[eta + 1] = end
        self.count += 1
        self.link(eta)
        return 0

    def make_room(self, entries: int, blocks: int) -> int:
        """Make room for one more eta. Capacities double, so that they soon stop growing."""
        if self.count == self.slots:
            self.slots = 2 * self.slots + 64
            self.basis = self.arena.resize_ints(self.basis, self.slots)
            self.pivot_position = self.arena.resize_ints(self.pivot_position, self.slots)
            self.reciprocal = self.arena.resize_doubles(self.reciprocal, self.slots)
            self.start = self.arena.resize_ints(self.start, self.slots + 1)
            self.block_of = self.arena.resize_ints(self.block_of, self.slots)
            self.previous_pivot = self.arena.resize_ints(self.previous_pivot, self.slots)
            self.is_dense = self.arena.words(self.slots // 64 + 1)
            for eta in range(self.count):
                self.note_if_dense(eta)
        if entries > self.capacity:
            self.capacity = 2 * entries + 1024
            self.index = self.arena.resize_ints(self.index, self.capacity)
            self.value = self.arena.resize_doubles(self.value, self.capacity)
            self.links = cython.cast(
                "Link*", self.arena.resize(self.links, 16 * self.capacity * self.allows_btran)
            )
        if blocks > self.block_capacity:
            self.block_capacity = 2 * blocks
            self.block = self.arena.resize_doubles(self.block, self.block_capacity * self.size)
        return 0

    def note_if_dense(self, eta: int) -> None:
        if self.block_of[eta] >= 0:
            self.is_dense[eta >> 6] |= bit(eta)

    def link(self, eta: int) -> None:
        self.note_if_dense(eta)
        self.previous_pivot[eta] = self.last_pivot[self.pivot_position[eta]]
        self.last_pivot[self.pivot_position[eta]] = eta
        if not self.allows_btran:
            return
        index, newest, links = self.index, self.newest, self.links
        for e in range(self.start[eta], self.start[eta + 1]):
            links[e].value, links[e].older, links[e].owner = self.value[e], newest[index[e]], eta
            newest[index[e]] = e
            self.chained[index[e]] += 1

    def drop_through(self, basis: int) -> None:
        """Drop the etas up to this basis number, whose factors have replaced them."""
        gone, blocks_gone = 0, 0
        while gone < self.count and self.basis[gone] <= basis:
            blocks_gone += self.block_of[gone] >= 0
            gone += 1
        for i in range(self.size):
            self.newest[i], self.chained[i], self.last_pivot[i] = -1, 0, -1
        memset(self.is_dense, 0, 8 * (self.slots // 64 + 1))
        first, end = self.start[gone], self.start[self.count]
        self.count -= gone
        self.blocks -= blocks_gone
        if end > first:
            memmove(self.index, self.index + first, 4 * (end - first))
            memmove(self.value, self.value + first, 8 * (end - first))
        if self.blocks:
            memmove(self.block, self.block + blocks_gone * self.size, 8 * self.blocks * self.size)
        for eta in range(self.count):
            self.basis[eta] = self.basis[eta + gone]
            self.pivot_position[eta] = self.pivot_position[eta + gone]
            self.reciprocal[eta] = self.reciprocal[eta + gone]
            self.block_of[eta] = max(self.block_of[eta + gone] - blocks_gone, -1)
            self.start[eta + 1] = self.start[eta + gone + 1] - first
            self.link(eta)
