"""The row-wise copy of A. It never changes, so all actors on a host and all later solves share it.

Row i has the entries `column[start[i]:start[i + 1]]` and `value[...]`, with columns in rising order.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.sparse.matrix import Matrix


class RowMatrix:
    """The matrix A, without its logical columns, in compressed sparse row form."""

    def __init__(self, matrix: Matrix) -> None:
        self.arena = Arena()
        self.matrix = matrix
        source = self.matrix
        entries = source.start[source.columns]
        self.start = start = self.arena.ints(source.rows + 2)
        self.column = self.arena.blank_ints(entries)
        self.value = self.arena.blank_doubles(entries)
        with cython.nogil:
            for e in range(entries):
                start[source.index[e] + 2] += 1
            for i in range(source.rows):
                start[i + 2] += start[i + 1]
            for j in range(source.columns):
                for e in range(source.start[j], source.start[j + 1]):
                    slot = start[source.index[e] + 1]
                    start[source.index[e] + 1] += 1
                    self.column[slot], self.value[slot] = j, source.value[e]
