"""The factors of one basis: B = Pᵀ L U D Q, with L and U unit triangular and D the pivots.

P takes rows to elimination steps, and Q takes basis positions to them. The positions are those in which
the iteration actors already hold their basic variables and etas. So Q is the permutation of the paper's
Section 2.2, and new factors slip in beneath newer etas with nothing else reordered.

Factors never change, so actors on one host share them.
"""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

import cython
import numpy as np

from asynplex.solver_core.factor.sweeps import Sweeps
from asynplex.solver_core.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.arrays import Doubles, Ints
    from asynplex.solver_core.factor.elimination import Elimination

HEADER = struct.Struct("=ii")


class Factors:
    def __init__(self, size: int, count: int) -> None:
        self.arena = Arena()
        self.size = size
        self.count = count  # of entries off the diagonal
        self.step_of_row = self.arena.ints(self.size)
        self.step_of_position = self.arena.ints(self.size)
        self.row_at = self.arena.ints(self.size)
        self.position_at = self.arena.ints(self.size)
        self.reciprocal = self.arena.doubles(self.size)  # of each step's pivot
        self.by_column = Sweeps(size, count)
        self.by_row = Sweeps(size, count)

    def assemble(self, done: Elimination) -> int:
        """Take over a complete elimination, whose entries are used up."""
        with cython.nogil:
            for i in range(self.size):
                self.step_of_row[i] = done.step_of_row[i]
                self.step_of_position[i] = done.step_of_position[i]
                self.reciprocal[i] = 1.0 / done.pivot[i]
            for e in range(self.count):
                done.row[e] = self.step_of_row[done.row[e]]
                done.position[e] = self.step_of_position[done.position[e]]
                done.value[e] *= self.reciprocal[done.position[e]]
            self.sort_entries(done.row, done.position, done.value)
        done.work += 12.0 * self.count + 15.0 * self.size
        return 0

    def sort_entries(self, row: Ints, column: Ints, value: Doubles) -> None:
        for i in range(self.size):
            self.row_at[self.step_of_row[i]] = i
            self.position_at[self.step_of_position[i]] = i
        self.by_column.fill(column, row, value)
        self.by_row.fill(row, column, value)

    def pack(self) -> bytes:
        parts = (
            self.arena.export_doubles(self.reciprocal, self.size),
            self.arena.export_doubles(self.by_column.value, self.count),
            self.arena.export_ints(self.step_of_row, self.size),
            self.arena.export_ints(self.step_of_position, self.size),
            self.arena.export_ints(self.by_column.target, self.count),
            self.arena.export_ints(self.by_column.source, self.count),
        )
        return b"".join([HEADER.pack(self.size, self.count), *(part.data for part in parts)])

    @staticmethod
    def unpack(data: bytes) -> Factors:
        size, count = HEADER.unpack_from(data) if len(data) >= HEADER.size else (-1, -1)
        if size < 0 or count < 0 or len(data) != HEADER.size + 16 * (size + count):
            raise ValueError("packed factors' length does not match their header")
        doubles = np.frombuffer(data, np.float64, size + count, HEADER.size)
        ints = np.frombuffer(data, np.int32, offset=HEADER.size + doubles.nbytes)
        factors, scratch = Factors(size, count), Arena()
        steps = scratch.load_ints(ints, len(ints), 0, factors.size)
        values = scratch.load_doubles(doubles, len(doubles))
        for i in range(factors.size):
            factors.step_of_row[i], factors.step_of_position[i] = steps[i], steps[factors.size + i]
            factors.reciprocal[i] = values[i]
        rows = steps + 2 * factors.size
        factors.sort_entries(rows, rows + factors.count, values + factors.size)
        for i in range(factors.size):
            if factors.row_at[steps[i]] != i or factors.position_at[steps[factors.size + i]] != i:
                raise ValueError("packed factors pivot twice on one row or column")
        return factors
