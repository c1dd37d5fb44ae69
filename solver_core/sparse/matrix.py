"""The constraint matrix `[A  -I]`, by columns, checked once so that kernels can trust it.

Variable j has entries `index[start[j]:start[j + 1]]` and `value[...]`, with rows in rising order.
Variable -1 is an empty column, which stands for a gap in a basis.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray


class Matrix:
    """The constraint matrix with the logical columns appended, in compressed sparse column form."""

    def __init__(self, rows: int, start: IndexArray, index: IndexArray, value: FloatArray) -> None:
        if rows < 0 or len(start) == 0 or start[0] != 0 or start[len(start) - 1] != len(index):
            raise ValueError("the column starts do not span the matrix's entries")
        self.arena = Arena()
        self.rows = rows
        self.columns = len(start) - 1
        self.variables = rows + len(start) - 1
        self.nonzeros = rows + len(index)
        entries = self.nonzeros - self.rows
        starts = self.arena.load_ints(start, self.columns + 1, 0, entries + 1)
        self.start = self.arena.ints(self.variables + 2) + 1
        memcpy(self.start, starts, 4 * (self.columns + 1))
        self.index = self.arena.resize_ints(self.arena.load_ints(index, entries, 0, self.rows), self.nonzeros)
        self.value = self.arena.resize_doubles(self.arena.load_doubles(value, entries), self.nonzeros)
        for i in range(self.rows):
            self.start[self.columns + i + 1] = entries + i + 1
            self.index[entries + i], self.value[entries + i] = i, -1.0
        for j in range(self.columns):
            if self.start[j] > self.start[j + 1]:
                raise ValueError(f"column {j} ends before it starts")
            for e in range(self.start[j] + 1, self.start[j + 1]):
                if self.index[e - 1] >= self.index[e]:
                    raise ValueError(f"the rows of column {j} are not in rising order")

    def times(self, by_variable: FloatArray, absolute: bool = False) -> FloatArray:
        """`[A  -I] @ v`, or with `absolute` the sum of each row's terms' sizes."""
        scratch = Arena()
        given, product = scratch.borrow_doubles(by_variable, self.variables), scratch.doubles(self.rows)
        sizes = cython.cast(cython.bint, absolute)
        with cython.nogil:
            self.add_times(given, product, sizes)
        return scratch.export_doubles(product, self.rows)

    def add_times(self, by_variable: Doubles, product: Doubles, absolute: bool) -> None:
        for j in range(self.variables):
            if by_variable[j] != 0.0:
                for e in range(self.start[j], self.start[j + 1]):
                    term = self.value[e] * by_variable[j]
                    product[self.index[e]] += fabs(term) if absolute else term

    def transposed_times(self, by_row: FloatArray, absolute: bool = False) -> FloatArray:
        """`y @ [A  -I]`, or with `absolute` the sum of each column's terms' sizes."""
        scratch = Arena()
        given, product = scratch.borrow_doubles(by_row, self.rows), scratch.doubles(self.variables)
        sizes = cython.cast(cython.bint, absolute)
        with cython.nogil:
            for j in range(self.variables):
                total = 0.0
                for e in range(self.start[j], self.start[j + 1]):
                    term = self.value[e] * given[self.index[e]]
                    total += fabs(term) if sizes else term
                product[j] = total
        return scratch.export_doubles(product, self.variables)
