"""The ratio tests of ranging, each at the cost of the nonzeros that it meets.

A basic column's cost moves the nonbasic reduced costs along its row of the tableau: one BTRAN and PRICE. A
nonbasic row's bound moves the basic values along its edge: one FTRAN. So each variable has just one quantity
to keep within limits, and `fall[j] <= 0 <= rise[j]` say how far that may move.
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
    from asynplex.solver_core.sparse.rows import Rows


class Leeway:
    down: float
    up: float

    def __init__(self, fresh: FreshBasis, fall: FloatArray, rise: FloatArray) -> None:
        self.arena = Arena()
        self.fresh = fresh
        self.matrix, self.factorisation = self.fresh.matrix, self.fresh.factorisation
        size, variables = self.matrix.rows, self.matrix.variables
        self.vector, self.residual = SparseVector(size), SparseVector(size)
        self.products = SparseVector(self.matrix.columns)
        self.fall = self.arena.load_doubles(fall, variables)
        self.rise = self.arena.load_doubles(rise, variables)
        self.position_of = self.arena.ints(variables)
        for j in range(variables):
            self.position_of[j] = -1
        for position in range(size):
            self.position_of[self.fresh.variable_at[position]] = position

    def cost_steps(self, rows: Rows, basics: IndexArray) -> FloatArray:
        """The least and greatest change in the cost of each."""
        self.rows = rows
        return self.steps(basics, True)

    def value_steps(self, nonbasics: IndexArray) -> FloatArray:
        """The least and greatest change in the value of each."""
        return self.steps(nonbasics, False)

    def steps(self, variables: IndexArray, of_costs: bool) -> FloatArray:
        scratch, count = Arena(), cython.cast(cython.long, len(variables))
        listed = scratch.load_ints(variables, count, 0, self.matrix.variables)
        ends = scratch.doubles(2 * count)
        with cython.nogil:
            for k in range(count):
                self.down, self.up = -INFINITY, INFINITY
                if of_costs:
                    self.follow_cost(listed[k])
                else:
                    self.follow_edge(listed[k])
                ends[2 * k], ends[2 * k + 1] = self.down, self.up
        return scratch.export_doubles(ends, 2 * count).reshape(-1, 2)

    def narrow(self, j: int, rate: float) -> None:
        if rate > LEAST_RATE:
            self.down, self.up = max(self.down, self.fall[j] / rate), min(self.up, self.rise[j] / rate)
        elif rate < -LEAST_RATE:
            self.down, self.up = max(self.down, self.rise[j] / rate), min(self.up, self.fall[j] / rate)

    def follow_cost(self, column: int) -> None:
        self.vector.clear()
        self.products.clear()
        self.vector.append(self.position_of[column], 1.0)
        self.factorisation.btran(self.vector)
        for k in range(self.vector.count):
            i = self.vector.index[k]
            dual = self.vector.value[i]
            if self.position_of[self.matrix.columns + i] < 0:
                self.narrow(self.matrix.columns + i, dual)
            for e in range(self.rows.start[i], self.rows.start[i + 1]):
                self.products.add(self.rows.column[e], dual * self.rows.value[e])
        for k in range(self.products.count):
            j = self.products.index[k]
            if self.position_of[j] < 0:
                self.narrow(j, -self.products.value[j])

    def follow_edge(self, variable: int) -> None:
        self.find_edge(variable)
        for k in range(self.vector.count):
            position = self.vector.index[k]
            self.narrow(self.fresh.variable_at[position], -self.vector.value[position])

    def narrow_costs(self, entering: IndexArray, steps: FloatArray) -> None:
        """Go over the tableau by columns instead: narrow each basic variable's cost steps for these edges."""
        scratch, count = Arena(), cython.cast(cython.long, len(entering))
        listed = scratch.load_ints(entering, count, 0, self.matrix.variables)
        ends = doubles(steps, 2 * cython.cast(cython.long, self.matrix.variables))
        with cython.nogil:
            for e in range(count):
                self.find_edge(listed[e])
                for k in range(self.vector.count):
                    position = self.vector.index[k]
                    end = ends + 2 * cython.cast(cython.long, self.fresh.variable_at[position])
                    self.down, self.up = end[0], end[1]
                    self.narrow(listed[e], -self.vector.value[position])
                    end[0], end[1] = self.down, self.up

    def find_edge(self, variable: int) -> None:
        """A small rate may be rounding error, which a degenerate variable would turn into a block."""
        self.vector.take_column(self.matrix, variable)
        self.factorisation.ftran(self.vector)
        for k in range(self.vector.count):
            if LEAST_RATE < fabs(self.vector.value[self.vector.index[k]]) < SMALL_PIVOT:
                self.refine_edge(variable)
                break

    def refine_edge(self, variable: int) -> None:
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
