"""Scaling, so that tolerances mean the same on every problem.

Rows and columns are scaled in turn by the geometric mean of their extreme entries, and then each column's
largest entry is brought near 1. Every factor is a power of two, so scaling loses no digits.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, frexp, ldexp, log2, lrint, sqrt

from asynplex.solver_core.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.arrays import FloatArray
    from asynplex.solver_core.matrix import Matrix

PASSES = 4


class Scaler:
    def __init__(self, matrix: Matrix) -> None:
        self.arena = Arena()
        self.matrix = matrix
        self.row_factor = self.arena.doubles(self.matrix.rows)
        self.column_factor = self.arena.load_doubles(np.ones(self.matrix.columns), self.matrix.columns)
        self.least = self.arena.doubles(self.matrix.rows)
        self.most = self.arena.doubles(self.matrix.rows)

    def scale(self) -> tuple[FloatArray, FloatArray]:
        """The unit of each variable (its true value over its scaled one), and the scaled entries of A."""
        columns = self.matrix.columns
        unit, entries = (
            self.arena.doubles(self.matrix.variables),
            self.arena.doubles(self.matrix.start[columns]),
        )
        with cython.nogil:
            for _ in range(PASSES - 1):
                self.balance_rows()
                self.balance_columns(True)
            self.balance_rows()
            for i in range(self.matrix.rows):
                self.row_factor[i] = self.power_of_two(self.row_factor[i])
                unit[columns + i] = 1.0 / self.row_factor[i]
            self.balance_columns(False)
            for j in range(columns):
                unit[j] = self.power_of_two(self.column_factor[j])
                for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    entries[e] = self.matrix.value[e] * self.row_factor[self.matrix.index[e]] * unit[j]
        return (
            self.arena.export_doubles(unit, self.matrix.variables),
            self.arena.export_doubles(entries, self.matrix.start[columns]),
        )

    def balance_rows(self) -> None:
        least, most = self.least, self.most
        for i in range(self.matrix.rows):
            least[i], most[i] = INFINITY, 0.0
        for j in range(self.matrix.columns):
            for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                i, size = self.matrix.index[e], fabs(self.matrix.value[e]) * self.column_factor[j]
                least[i], most[i] = min(least[i], size), max(most[i], size)
        for i in range(self.matrix.rows):
            # A stray tiny entry must not blow up the rest of its line.
            self.row_factor[i] = (
                1.0 / sqrt(most[i]) / sqrt(max(least[i], 1e-6 * most[i])) if most[i] > 0.0 else 1.0
            )

    def balance_columns(self, geometric: bool) -> None:
        for j in range(self.matrix.columns):
            least, most = INFINITY, 0.0
            for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                size = fabs(self.matrix.value[e]) * self.row_factor[self.matrix.index[e]]
                least, most = min(least, size), max(most, size)
            least = max(least, 1e-6 * most) if geometric else most
            self.column_factor[j] = 1.0 / sqrt(most) / sqrt(least) if most > 0.0 else 1.0

    def power_of_two(self, x: float) -> float:
        """The nearest one, within limits that keep bounds and costs far from overflow."""
        exponent = cython.declare(cython.int, 0)
        frexp(min(max(x, 1e-30), 1e30) * sqrt(0.5), cython.address(exponent))
        power: float = ldexp(1.0, exponent)
        return power


def typical_size(values: FloatArray, spread: int) -> float:
    """A power of two near the geometric mean of the finite nonzeros.

    Models are full of huge numbers that only stand for "never" or "no limit". So that smaller values do not
    vanish beside those, it is at most `2 ** spread` times the least value, or times 1 if that is more.
    """
    scratch, length = Arena(), len(values)
    items = scratch.load_doubles(values, length)
    total, least, last, order, count = 0.0, INFINITY, 1.0, 0.0, 0
    for k in range(length):
        size = fabs(items[k])
        if 0.0 < size < INFINITY:
            if size != last:  # runs of one value are common
                last, order = size, log2(size)
            total, least, count = total + order, min(least, order), count + 1
    return ldexp(1.0, lrint(min(total / count, max(least, 0.0) + spread))) if count else 1.0
