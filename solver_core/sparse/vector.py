"""A working vector that knows where its nonzeros are.

`value` has all `size` items. Between operations `index[:count]` lists each nonzero once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.numerics.dense_loops import list_nonzeros
from cython.cimports.asynplex.solver_core.numerics.intrinsics import zero_unless_above
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy, memset

from asynplex.solver_core.numerics.tolerances import DROP, NOT_ZERO
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.sparse.matrix import Matrix


class SparseVector:
    """A dense array with a list of its nonzeros, on which FTRAN and BTRAN work in place."""

    def __init__(self, size: int) -> None:
        self.arena = Arena()
        self.size = size
        self.count = 0
        self.index = self.arena.blank_ints(self.size)
        self.value = self.arena.doubles(self.size)
        self.density = 0.0  # a running mean over recent results, which predicts whether to track nonzeros
        self.samples = 0  # how often that has been estimated from a few items

    def clear(self) -> None:
        if 8 * self.count > self.size:
            memset(self.value, 0, 8 * self.size)
        else:
            for k in range(self.count):
                self.value[self.index[k]] = 0.0
        self.count = 0

    def append(self, i: int, value: float) -> None:
        """Set an item that is now zero."""
        self.value[i] = value if value != 0.0 else NOT_ZERO  # a zero would be taken for not listed
        self.index[self.count] = i
        self.count += 1

    def add(self, i: int, value: float) -> None:
        """Add to any item."""
        self.index[self.count] = i
        self.count += self.value[i] == 0.0
        self.value[i] = self.value[i] + value + NOT_ZERO

    def take_column(self, matrix: Matrix, j: int) -> None:
        self.clear()
        for e in range(matrix.start[j], matrix.start[j + 1]):
            self.append(matrix.index[e], matrix.value[e])

    def copy(self, other: SparseVector) -> None:
        self.clear()
        index, value = self.index, self.value
        for k in range(other.count):
            i = index[k] = other.index[k]
            value[i] = other.value[i]
        self.count = other.count

    def pack(self) -> PackedVector:
        packed = PackedVector.new(self.size, self.count, 1)
        index, value = packed.index, packed.value
        for k in range(self.count):
            i = index[k] = self.index[k]
            value[k] = self.value[i]
        return packed

    def prune(self) -> None:
        """Drop the listed items that are rounding error."""
        index, value, drop, kept = self.index, self.value, DROP, 0
        for k in range(self.count):
            i = index[k]
            index[kept] = i
            kept += fabs(value[i]) > drop
            value[i] = zero_unless_above(value[i], drop)
        self.count = kept

    def reindex(self) -> None:
        """List the nonzeros afresh, after an operation that did not track them."""
        self.count = list_nonzeros(self.value, self.size, DROP, self.index)

    def note_density(self, density: float) -> None:
        self.density += 0.2 * (density - self.density)

    def assign(self, values: ArrayLike) -> None:
        scratch = Arena()
        memcpy(self.value, scratch.load_doubles(values, self.size), 8 * self.size)
        self.reindex()

    def to_array(self) -> FloatArray:
        return self.arena.export_doubles(self.value, self.size)
