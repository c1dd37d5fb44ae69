"""Which rows and columns two matrices share, when edits have made both from one first matrix."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.inputs.scans import numbered_on, positions_in
from asynplex.solver_core.names import Mask, Numbers
from asynplex.solver_core.numerics.arrays import IndexArray

FIRST_IDS = count(1 << 32, 1 << 32)  # each edit takes one, and so has room for as many ids as a matrix needs
NO_IDS = np.zeros(0, np.int64)


@dataclass(eq=False, slots=True)
class Lineage:
    """An id for each row and column of a matrix. Ids rise with the index, and are unique in the process.

    Two matrices have the same entry wherever they share a row's id, and a column's id and revision. A lineage
    holds no entries, so a warm start can keep it without keeping an old matrix in memory.
    """

    origin: int  # the same for all matrices that can share a scaling
    rows: Numbers
    columns: Numbers
    revisions: Numbers  # of each column: the id of the last edit of its entries, or else its own id

    @staticmethod
    def new(rows: int, columns: int) -> Lineage:
        origin = next(FIRST_IDS)
        column_ids = numbered_on(NO_IDS, origin, columns)
        return Lineage(origin, numbered_on(NO_IDS, origin, rows), column_ids, column_ids)

    def with_rows(self, added: int) -> Lineage:
        rows = numbered_on(self.rows, next(FIRST_IDS), added)
        return Lineage(self.origin, rows, self.columns, self.revisions)

    def with_columns(self, added: int) -> Lineage:
        first = next(FIRST_IDS)
        columns = numbered_on(self.columns, first, added)
        return Lineage(self.origin, self.rows, columns, numbered_on(self.revisions, first, added))

    def keeping_rows(self, kept: Mask) -> Lineage:
        return Lineage(self.origin, self.rows[kept], self.columns, self.revisions)

    def keeping_columns(self, kept: Mask) -> Lineage:
        return Lineage(self.origin, self.rows, self.columns[kept], self.revisions[kept])

    def revised(self, columns: NDArray[np.integer]) -> Lineage:
        revisions = self.revisions.copy()
        revisions[columns] = next(FIRST_IDS)
        return Lineage(self.origin, self.rows, self.columns, revisions)

    def positions(self, earlier: Lineage) -> IndexArray:
        """For each column and then each row, the variable that it is in `earlier`, or -1 if it is new."""
        columns = len(self.columns)
        source = np.empty(columns + len(self.rows), np.int32)
        positions_in(earlier.columns, self.columns, source, 0, 0)
        positions_in(earlier.rows, self.rows, source, columns, len(earlier.columns))
        return source

    def sources(self, earlier: Lineage) -> IndexArray:
        """The same, but with -1 too for a column whose entries have been replaced."""
        source, columns = self.positions(earlier), len(self.columns)
        if self.revisions is not earlier.revisions and len(earlier.columns):
            source[:columns][earlier.revisions[source[:columns]] != self.revisions] = -1
        return source
