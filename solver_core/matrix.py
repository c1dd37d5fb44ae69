"""The constraint matrix `[A  -I]`, by columns, checked once so that kernels can trust it.

Variable j has entries `index[start[j]:start[j + 1]]` and `value[...]`, with rows in rising order.
Variable -1 is an empty column, which stands for a gap in a basis.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.libc.math import fabs

from asynplex.solver_core.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.arrays import FloatArray, IndexArray


class Matrix:
    def __init__(self, rows: int, start: IndexArray, index: IndexArray, value: FloatArray) -> None:
        if rows < 0 or len(start) == 0 or start[0] != 0 or start[len(start) - 1] != len(index):
            raise ValueError("the column starts do not span the matrix's entries")
        self.arena = Arena()
        self.rows = rows
        self.columns = len(start) - 1
        self.variables = rows + len(start) - 1
        self.nonzeros = rows + len(index)
        logicals = np.arange(rows, dtype=np.int32)
        starts = np.concatenate([start[:1], start, len(index) + 1 + logicals])
        self.start = self.arena.load_ints(starts, self.variables + 2, 0, self.nonzeros + 1) + 1
        self.index = self.arena.load_ints(np.concatenate([index, logicals]), self.nonzeros, 0, self.rows)
        self.value = self.arena.load_doubles(np.concatenate([value, np.full(rows, -1.0)]), self.nonzeros)
        for j in range(self.columns):
            if self.start[j] > self.start[j + 1]:
                raise ValueError(f"column {j} ends before it starts")
            for e in range(self.start[j] + 1, self.start[j + 1]):
                if self.index[e - 1] >= self.index[e]:
                    raise ValueError(f"the rows of column {j} are not in rising order")

    def times(self, by_variable: FloatArray, absolute: bool = False) -> FloatArray:
        """`[A  -I] @ v`, or with `absolute` the sum of each row's terms' sizes."""
        scratch = Arena()
        given, product = scratch.load_doubles(by_variable, self.variables), scratch.doubles(self.rows)
        sizes = cython.cast(cython.bint, absolute)
        with cython.nogil:
            for j in range(self.variables):
                if given[j] != 0.0:
                    for e in range(self.start[j], self.start[j + 1]):
                        term = self.value[e] * given[j]
                        product[self.index[e]] += fabs(term) if sizes else term
        return scratch.export_doubles(product, self.rows)

    def transposed_times(self, by_row: FloatArray, absolute: bool = False) -> FloatArray:
        """`y @ [A  -I]`, or with `absolute` the sum of each column's terms' sizes."""
        scratch = Arena()
        given, product = scratch.load_doubles(by_row, self.rows), scratch.doubles(self.variables)
        sizes = cython.cast(cython.bint, absolute)
        with cython.nogil:
            for j in range(self.variables):
                total = 0.0
                for e in range(self.start[j], self.start[j + 1]):
                    term = self.value[e] * given[self.index[e]]
                    total += fabs(term) if sizes else term
                product[j] = total
        return scratch.export_doubles(product, self.variables)
