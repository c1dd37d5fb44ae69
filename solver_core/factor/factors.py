"""The factors of one basis: B = Pᵀ L U D Q, with L and U unit triangular and D the pivots.

P takes rows to elimination steps, and Q takes basis positions to them. The positions are those in which
the iteration actors already hold their basic variables and etas. So Q is the permutation of the paper's
Section 2.2, and new factors can be combined with later etas without reordering those.

Factors never change, so actors on one host share them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython

from asynplex.solver_core.factor.triangular import TriangularFactors
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packing import Packer, Unpacker

if TYPE_CHECKING:
    from asynplex.solver_core.factor.elimination import Elimination


class Factors:
    """The LU factors of one basis, stored by columns for FTRAN and by rows for BTRAN."""

    def __init__(self) -> None:
        """The factors are empty until `assemble` or `unpack` fills them in."""
        self.arena = Arena()
        self.by_column, self.by_row = TriangularFactors(), TriangularFactors()

    def allocate(self, size: int, count: int) -> int:
        self.size = size
        self.count = count  # of entries off the diagonal
        self.step_of_row = self.arena.blank_ints(size)
        self.step_of_position = self.arena.blank_ints(size)
        self.row_at = self.arena.ints(size)
        self.position_at = self.arena.ints(size)
        self.reciprocal = self.arena.blank_doubles(size)  # of each step's pivot
        self.by_column.allocate(size, count)
        return self.by_row.allocate(size, count)

    def assemble(self, elimination: Elimination) -> int:
        """Build the factors from a complete elimination, whose entries are overwritten."""
        self.allocate(elimination.size, elimination.count)
        for i in range(self.size):
            self.step_of_row[i] = elimination.step_of_row[i]
            self.step_of_position[i] = elimination.step_of_position[i]
            self.reciprocal[i] = 1.0 / elimination.pivot[i]
        for e in range(self.count):
            elimination.row[e] = self.step_of_row[elimination.row[e]]
            elimination.position[e] = self.step_of_position[elimination.position[e]]
            elimination.value[e] *= -self.reciprocal[elimination.position[e]]
        self.invert_permutations()
        self.by_column.fill(elimination.position, elimination.row, elimination.value)
        self.by_row.fill(elimination.row, elimination.position, elimination.value)
        elimination.work += 12.0 * self.count + 15.0 * self.size
        return 0

    def invert_permutations(self) -> None:
        for i in range(self.size):
            self.row_at[self.step_of_row[i]] = i
            self.position_at[self.step_of_position[i]] = i

    def pack(self) -> bytes:
        """Both copies are sent already sorted, so that the iteration actors only check and copy them."""
        size = cython.cast(cython.Py_ssize_t, self.size)
        packer = Packer(8 + 16 * size + 32 * cython.cast(cython.Py_ssize_t, self.count))
        packer.put_int(self.size)
        packer.put_int(self.count)
        packer.put(self.step_of_row, 4 * size)
        packer.put(self.step_of_position, 4 * size)
        packer.put(self.reciprocal, 8 * size)
        self.by_column.write(packer)
        self.by_row.write(packer)
        return packer.finish()

    @staticmethod
    def unpack(data: bytes) -> Factors:
        source = Unpacker(data)
        size, count = source.take_count(16), source.take_count(32)
        factors = Factors()
        factors.allocate(size, count)
        source.take_ints(factors.step_of_row, size, size)
        source.take_ints(factors.step_of_position, size, size)
        source.take(factors.reciprocal, 8 * size)
        factors.by_column.read(source)
        factors.by_row.read(source)
        source.finish()
        factors.invert_permutations()
        for i in range(size):
            row, position = (
                factors.row_at[factors.step_of_row[i]],
                factors.position_at[factors.step_of_position[i]],
            )
            if row != i or position != i:
                raise ValueError("packed factors pivot twice on one row or column")
        return factors
