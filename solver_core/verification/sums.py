"""Products with the matrix `[A  -I]` that lose nothing to cancellation.

A vector comes as two arrays, whose sum it is. Each item of a product is `high + low + rest`, where `rest` is
the share of the vector's second array. `size` adds up the sizes of the item's terms.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.compensated import add_columns, normalise, price_columns
from cython.cimports.asynplex.solver_core.verification.sums import above

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, Ints
    from asynplex.solver_core.sparse.matrix import Matrix


class Sums:
    """A vector of compensated sums, with the size of each one's terms."""

    def __init__(self, matrix: Matrix, length: int) -> None:
        self.arena = Arena()
        self.matrix = matrix
        self.length = length
        self.high = self.arena.blank_doubles(4 * self.length)
        self.low = self.high + self.length
        self.rest = self.low + self.length
        self.size = self.rest + self.length

    def add_up_rows(self, high: Doubles, low: Doubles, variables: int) -> None:
        """By row, over this many of the variables."""
        for i in range(4 * self.length):
            self.high[i] = 0.0
        start, index, entry = self.matrix.start, self.matrix.index, self.matrix.value
        add_columns(self.high, self.length, start, index, entry, variables, high, low)
        for i in range(self.length):
            normalise(self.high + i, self.low + i)

    def price(self, listed: Ints, first: int, count: int, cost: Doubles, high: Doubles, low: Doubles) -> None:
        """The reduced costs under these duals of `count` variables: those listed, or else from `first` on."""
        start, index, entry = self.matrix.start, self.matrix.index, self.matrix.value
        price_columns(self.high, self.length, start, index, entry, listed, first, count, cost, high, low)

    def export(self) -> tuple[FloatArray, FloatArray]:
        scratch = Arena()
        total = scratch.blank_doubles(self.length)
        for item in range(self.length):
            total[item] = above(self, item, 0.0)
        return scratch.export_doubles(total, self.length), scratch.export_doubles(self.size, self.length)


def activities(matrix: Matrix, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """`A @ x`, and the size of each row's terms."""
    sums = Sums(matrix, matrix.rows)
    high, low = sums.arena.load_doubles(x, matrix.columns), sums.arena.doubles(matrix.columns)
    with cython.nogil:
        sums.add_up_rows(high, low, matrix.columns)
    return sums.export()


def reduced_costs(
    matrix: Matrix, cost: FloatArray, high: FloatArray, low: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """`cost - (high + low) @ [A  -I]`, and the size of each variable's terms."""
    sums = Sums(matrix, matrix.variables)
    costs = sums.arena.load_doubles(cost, matrix.variables)
    first, second = sums.arena.load_doubles(high, matrix.rows), sums.arena.load_doubles(low, matrix.rows)
    with cython.nogil:
        sums.price(cython.NULL, 0, matrix.variables, costs, first, second)
    return sums.export()
