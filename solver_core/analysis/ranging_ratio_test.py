"""The ratio tests of ranging. Each costs time in proportion to the nonzeros that it meets.

A basic column's cost moves the nonbasic reduced costs along its row of the tableau, which takes one BTRAN and
one PRICE. A nonbasic row's bound moves the basic values along its column of the tableau, which takes one
FTRAN. So each variable has one quantity to keep within limits: its reduced cost if it is nonbasic, and its
value if it is basic. `min_change[j] <= 0 <= max_change[j]` say how far that quantity may move.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.inputs.scans import doubles
from cython.cimports.libc.math import INFINITY, fabs

from asynplex.solver_core.numerics.tolerances import LEAST_RATE, SMALL_PIVOT
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
    from asynplex.solver_core.simplex.fresh import FreshBasis
    from asynplex.solver_core.sparse.row_matrix import RowMatrix


class RangingRatioTest:
    """The ratio tests of ranging for one basis. `min_step` and `max_step` hold the current test's range."""

    min_step: float
    max_step: float

    def __init__(self, fresh: FreshBasis, min_change: FloatArray, max_change: FloatArray) -> None:
        self.arena = Arena()
        self.fresh = fresh
        self.matrix, self.factorisation = self.fresh.matrix, self.fresh.factorisation
        size, variables = self.matrix.rows, self.matrix.variables
        self.vector, self.residual = SparseVector(size), SparseVector(size)
        self.products = SparseVector(self.matrix.columns)
        self.min_change = self.arena.load_doubles(min_change, variables)
        self.max_change = self.arena.load_doubles(max_change, variables)
        self.position_of = self.arena.ints(variables)
        for j in range(variables):
            self.position_of[j] = -1
        for position in range(size):
            self.position_of[self.fresh.variable_at[position]] = position

    def cost_steps(self, rows: RowMatrix, basics: IndexArray) -> FloatArray:
        """The least and greatest change in the cost of each of these basic variables."""
        self.rows = rows
        return self.steps(basics, True)

    def value_steps(self, nonbasics: IndexArray) -> FloatArray:
        """The least and greatest change in the value of each of these nonbasic variables."""
        return self.steps(nonbasics, False)

    def steps(self, variables: IndexArray, of_costs: bool) -> FloatArray:
        scratch, count = Arena(), cython.cast(cython.long, len(variables))
        indices = scratch.load_ints(variables, count, 0, self.matrix.variables)
        ends = scratch.doubles(2 * count)
        with cython.nogil:
            for k in range(count):
                self.min_step, self.max_step = -INFINITY, INFINITY
                if of_costs:
                    self.test_cost(indices[k])
                else:
                    self.test_value(indices[k])
                ends[2 * k], ends[2 * k + 1] = self.min_step, self.max_step
        return scratch.export_doubles(ends, 2 * count).reshape(-1, 2)

    def tighten(self, j: int, rate: float) -> None:
        if rate > LEAST_RATE:
            self.min_step = max(self.min_step, self.min_change[j] / rate)
            self.max_step = min(self.max_step, self.max_change[j] / rate)
        elif rate < -LEAST_RATE:
            self.min_step = max(self.min_step, self.max_change[j] / rate)
            self.max_step = min(self.max_step, self.min_change[j] / rate)

    def test_cost(self, column: int) -> None:
        self.vector.clear()
        self.products.clear()
        self.vector.append(self.position_of[column], 1.0)
        self.factorisation.btran(self.vector)
        for k in range(self.vector.count):
            i = self.vector.index[k]
            dual = self.vector.value[i]
            if self.position_of[self.matrix.columns + i] < 0:
                self.tighten(self.matrix.columns + i, dual)
            for e in range(self.rows.start[i], self.rows.start[i + 1]):
                self.products.add(self.rows.column[e], dual * self.rows.value[e])
        for k in range(self.products.count):
            j = self.products.index[k]
            if self.position_of[j] < 0:
                self.tighten(j, -self.products.value[j])

    def test_value(self, variable: int) -> None:
        self.ftran_column(variable)
        for k in range(self.vector.count):
            position = self.vector.index[k]
            self.tighten(self.fresh.variable_at[position], -self.vector.value[position])

    def tighten_cost_steps(self, entering: IndexArray, steps: FloatArray) -> None:
        """Tighten every basic variable's cost steps by the tableau columns of the `entering` variables."""
        scratch, count = Arena(), cython.cast(cython.long, len(entering))
        indices = scratch.load_ints(entering, count, 0, self.matrix.variables)
        ends = doubles(steps, 2 * cython.cast(cython.long, self.matrix.variables))
        with cython.nogil:
            for e in range(count):
                self.ftran_column(indices[e])
                for k in range(self.vector.count):
                    position = self.vector.index[k]
                    end = ends + 2 * cython.cast(cython.long, self.fresh.variable_at[position])
                    self.min_step, self.max_step = end[0], end[1]
                    self.tighten(indices[e], -self.vector.value[position])
                    end[0], end[1] = self.min_step, self.max_step

    def ftran_column(self, variable: int) -> None:
        """Compute a column of the tableau, and refine it if it has a small entry.

        Such an entry may be a rounding error, and at a degenerate variable it would cut the range to zero.
        """
        self.vector.take_column(self.matrix, variable)
        self.factorisation.ftran(self.vector)
        for k in range(self.vector.count):
            if LEAST_RATE < fabs(self.vector.value[self.vector.index[k]]) < SMALL_PIVOT:
                self.refine_column(variable)
                break

    def refine_column(self, variable: int) -> None:
        self.residual.take_column(self.matrix, variable)
        for k in range(self.vector.count):
            position = self.vector.index[k]
            self.subtract_column(self.fresh.variable_at[position], self.vector.value[position])
        self.residual.prune()
        self.factorisation.ftran(self.residual)
        for k in range(self.residual.count):
            position = self.residual.index[k]
            self.vector.add(position, self.residual.value[position])

    def subtract_column(self, j: int, multiple: float) -> None:
        for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
            self.residual.add(self.matrix.index[e], -multiple * self.matrix.value[e])
