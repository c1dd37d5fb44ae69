"""FTRAN and BTRAN: solves with the current basis, through its factors and the etas on top of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.intrinsics import bit, lowest_bit
from cython.cimports.libc.math import fabs

from asynplex.solver_core.factor.etas import EtaFile
from asynplex.solver_core.memory import Arena
from asynplex.solver_core.tolerances import DROP
from asynplex.solver_core.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.arrays import Doubles, FloatArray, Ints
    from asynplex.solver_core.factor.factors import Factors
    from asynplex.solver_core.factor.sweeps import Sweeps

SPARSE = 0.1  # results expected to be less full than this have their nonzeros tracked


class Inverse:
    """`ftran` and `btran` work in place and return their work. `eta_work` adds up the etas' share of it."""

    def __init__(self, factors: Factors) -> None:
        self.arena = Arena()
        self.factors = factors
        self.size = self.factors.size
        self.etas = EtaFile(self.size)
        self.by_step = self.arena.doubles(self.size)  # zero between solves, as are the marks
        self.marks = self.arena.words((self.size + 63) // 64)
        self.ones = self.arena.doubles(self.size)
        for i in range(self.size):
            self.ones[i] = 1.0
        self.eta_work = 0.0

    def install(self, factors: Factors, basis: int) -> None:
        """Swap in the factors of an earlier basis, or this one, and keep only the etas made since."""
        if factors is None or factors.size != self.size:
            raise ValueError(f"expected the factors of a basis of {self.size} rows")
        self.factors = factors
        self.etas.drop_through(basis)
        self.eta_work = 0.0

    def ftran(self, vector: SparseVector) -> float:
        """From a column by row, to B⁻¹ times it by position."""
        work = self.solve_with(
            self.factors.by_column,
            vector,
            self.factors.step_of_row,
            self.ones,
            self.factors.position_at,
            self.factors.reciprocal,
        )
        eta_work = self.etas.ftran(vector, 0)
        self.eta_work += eta_work
        return work + eta_work

    def btran(self, vector: SparseVector) -> float:
        """From a row by position, to it times B⁻¹ by row."""
        eta_work = self.etas.btran(vector)
        self.eta_work += eta_work
        return eta_work + self.solve_with(
            self.factors.by_row,
            vector,
            self.factors.step_of_position,
            self.factors.reciprocal,
            self.factors.row_at,
            self.ones,
        )

    def solve_with(
        self,
        sweeps: Sweeps,
        vector: SparseVector,
        step_of: Ints,
        before: Doubles,
        item_at: Ints,
        after: Doubles,
    ) -> float:
        """Permute and scale into elimination order, sweep, then scale and permute out of it."""
        x, listed, by_step, marks, drop, count = vector.value, vector.index, self.by_step, self.marks, DROP, 0
        if vector.density < SPARSE and vector.count < SPARSE * self.size:
            for k in range(vector.count):
                step = step_of[listed[k]]
                by_step[step] = x[listed[k]] * before[step]
                x[listed[k]] = 0.0
                marks[step >> 6] |= bit(step)
            work = sweeps.solve_marked(by_step, marks)
            for w in range(sweeps.words):
                pending, marks[w] = marks[w], 0
                while pending:
                    step = 64 * w + lowest_bit(pending)
                    pending &= pending - 1
                    result, by_step[step] = by_step[step] * after[step], 0.0
                    if fabs(result) > drop:
                        x[item_at[step]], listed[count] = result, item_at[step]
                        count += 1
            work += 3.0 * (vector.count + count) + 0.5 * sweeps.words
            vector.count = count
        else:
            for k in range(vector.count):
                step = step_of[listed[k]]
                by_step[step] = x[listed[k]] * before[step]
            if vector.density * (sweeps.count + 8.0 * sweeps.busy) + 3.0 * sweeps.busy > sweeps.count:
                work = sweeps.solve_full(by_step)
            else:
                work = sweeps.solve_skipping(by_step)
            for step in range(self.size):
                x[item_at[step]], by_step[step] = by_step[step] * after[step], 0.0
            vector.reindex()
            work += 2.0 * self.size
        vector.note_density()
        return work

    def solve(self, by_row: FloatArray) -> FloatArray:
        """B⁻¹ b, by position."""
        vector = SparseVector(self.size)
        vector.assign(by_row)
        eta_work = self.eta_work
        with cython.nogil:
            self.ftran(vector)
        self.eta_work = eta_work  # a look from outside must not hasten an INVERT
        return vector.to_array()

    def solve_transposed(self, by_position: FloatArray) -> FloatArray:
        """B⁻ᵀ c, by row."""
        vector = SparseVector(self.size)
        vector.assign(by_position)
        eta_work = self.eta_work
        with cython.nogil:
            self.btran(vector)
        self.eta_work = eta_work
        return vector.to_array()
