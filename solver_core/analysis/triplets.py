"""Sparse matrices in triplet (COO) form, for building one matrix from the entries of others.

SciPy could do this, but it takes longer to import than a small conflict takes to find.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.inputs.compressed import CscMatrix, from_columns
from asynplex.solver_core.numerics.arrays import FloatArray

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer]


class Triplets(NamedTuple):
    """A sparse matrix, as the row, the column and the value of each entry."""

    row: Indices
    column: Indices
    value: FloatArray

    @staticmethod
    def of(program: LinearProgram) -> "Triplets":
        return Triplets(
            program.index, np.repeat(np.arange(program.columns), np.diff(program.start)), program.value
        )

    def joined(self, other: "Triplets") -> "Triplets":
        return Triplets._make(map(np.concatenate, zip(self, other, strict=True)))

    def by_side(self, columns: int) -> "Triplets":
        """`[M  -M]`, if this is M: a column for each variable's lower limit, and then one for its upper."""
        return self.joined(Triplets(self.row, columns + self.column, -self.value))

    def in_columns(self, is_kept: Mask) -> "Triplets":
        """The matrix with only the marked columns, renumbered from 0."""
        kept = is_kept[self.column]
        return Triplets(self.row[kept], np.cumsum(is_kept)[self.column[kept]] - 1, self.value[kept])

    def compressed(self, rows: int, columns: int) -> CscMatrix:
        order = np.argsort(self.column, kind="stable")
        start = np.searchsorted(self.column[order], np.arange(columns + 1)).astype(np.int32)
        return from_columns(rows, columns, start, self.row[order].astype(np.int32), self.value[order])
