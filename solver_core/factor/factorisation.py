"""FTRAN and BTRAN: solves with the current basis, through the LU factors and the product-form etas."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.factor.triangular_loops import (
    permute,
    permute_pairs,
    scatter_pairs,
    split_pairs,
)
from cython.cimports.asynplex.solver_core.numerics.intrinsics import bit, lowest_bit
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from asynplex.solver_core.factor.eta_solver import EtaSolver
from asynplex.solver_core.factor.etas import EtaFile
from asynplex.solver_core.numerics.tolerances import DROP
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorised_basis import Etas
    from asynplex.solver_core.factor.factors import Factors
    from asynplex.solver_core.factor.triangular import TriangularFactors
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, Ints

HYPER_SPARSE = 0.12  # a result that is expected to be less dense than this has its nonzeros tracked
LONG_COLUMN = 6  # from this mean length, BTRAN reads FTRAN's copy of the factors, which is in the cache


class BasisFactorisation:
    """The inverse of the current basis, as LU factors followed by an eta for each later change.

    `ftran` and `btran` work in place and return their work. `eta_work` adds up the part that the etas caused.
    There is a preemption point after each pass of a solve.
    """

    def __init__(self, factors: Factors, etas: Etas = ()) -> None:
        self.arena = Arena()
        self.factors = factors
        self.size = self.factors.size
        self.etas = EtaFile(self.size)
        self.eta_solver = EtaSolver(self.etas)
        self.preemption = self.eta_solver.preemption
        self.by_step = self.arena.doubles(2 * self.size)  # zero between solves, as are the marks
        self.by_position = self.arena.blank_doubles(2 * self.size)
        self.marks = self.arena.words(self.factors.by_row.words)
        self.regions = self.arena.ints(self.factors.by_row.words // 8)
        self.ones = self.arena.blank_doubles(self.size)
        for i in range(self.size):
            self.ones[i] = 1.0
        self.eta_work = 0.0
        for position, column in etas:
            if not (0 <= position < self.size and isinstance(column, PackedVector)):
                raise ValueError(f"no eta of a basis of {self.size} rows can pivot at {position}")
            cython.cast(PackedVector, column).expect(self.size, 1)
            self.append(0, position, column)

    def thread_copy(self) -> BasisFactorisation:
        """A copy with its own workspace, for another thread. Call `synchronise` before each use."""
        thread_copy = BasisFactorisation(self.factors)
        thread_copy.etas, thread_copy.eta_solver = self.etas, EtaSolver(self.etas)
        return thread_copy

    def synchronise(self, original: BasisFactorisation) -> int:
        self.factors, self.eta_work = original.factors, 0.0
        return self.eta_solver.resize_workspace()

    def install(self, factors: Factors, basis: int) -> None:
        """Replace the factors by those of basis number `basis`, and keep only the later etas."""
        if factors is None or factors.size != self.size:
            raise ValueError(f"expected the factors of a basis of {self.size} rows")
        self.factors = factors
        self.etas.drop_through(basis)
        self.eta_work = 0.0

    def append(self, basis: int, position: int, column: PackedVector) -> int:
        """Add the eta that makes basis number `basis`."""
        self.etas.append(basis, position, column)
        return self.eta_solver.resize_workspace()

    def ftran(self, vector: SparseVector) -> float:
        """Replace a vector by row with B⁻¹ times it, by position."""
        work = self.ftran_unindexed(vector)
        if vector.count == self.size:
            vector.reindex()
        return work

    def ftran_unindexed(self, vector: SparseVector) -> float:
        """Like `ftran`, but a dense result has `count` equal to `size`, and no valid `index`."""
        step_of, item_at = self.factors.step_of_row, self.factors.position_at
        if self.is_sparse(vector):
            work = self.solve_sparse(
                self.factors.by_column, vector, step_of, self.ones, item_at, self.factors.reciprocal
            )
            eta_work = self.eta_solver.ftran(vector, 0)
        else:
            work = self.solve_dense(
                self.factors.by_column, vector, step_of, self.ones, item_at, self.factors.reciprocal
            )
            eta_work = self.eta_solver.ftran_dense(vector.value, 1, 0)
        self.eta_work += eta_work
        return work + self.preemption.after(eta_work)

    def btran(self, vector: SparseVector) -> float:
        """Replace a vector by position with B⁻ᵀ times it, by row."""
        work = self.btran_etas(vector)
        return work + self.btran_factors(vector)

    def ftran_both(self, first: SparseVector, second: SparseVector) -> float:
        """FTRAN two vectors with dense results in one pass. The second gets no valid `index`."""
        pairs, step_of = self.by_step, self.factors.step_of_row
        self.load(first, pairs, 2, step_of, self.ones)
        self.load(second, pairs + 1, 2, step_of, self.ones)
        work = self.factors.by_column.solve_pairs(pairs, max(first.density, second.density))
        self.sample_density(first, pairs, 2)
        self.sample_density(second, pairs + 1, 2)
        scatter_pairs(self.by_position, pairs, self.factors.reciprocal, self.factors.position_at, self.size)
        memset(pairs, 0, 16 * self.size)
        eta_work = self.eta_solver.ftran_dense(self.by_position, 2, 0)
        self.eta_work += eta_work
        split_pairs(first.value, second.value, self.by_position, self.size)
        first.reindex()
        second.count = self.size
        return work + eta_work + 2.0 * self.size

    def btran_both(self, first: SparseVector, second: SparseVector) -> float:
        """BTRAN two vectors. Unless one is sparse, they share a pass over the factors."""
        work = self.btran_etas(first) + self.btran_etas(second)
        if self.is_sparse(first) or self.is_sparse(second):
            return work + self.btran_factors(first) + self.btran_factors(second)
        pairs, step_of, row_at = self.by_step, self.factors.step_of_position, self.factors.row_at
        self.load(first, pairs, 2, step_of, self.factors.reciprocal)
        self.load(second, pairs + 1, 2, step_of, self.factors.reciprocal)
        if self.factors.count > LONG_COLUMN * self.factors.by_column.nonempty:
            work += self.factors.by_column.solve_pairs_transposed(pairs)
        else:
            work += self.factors.by_row.solve_pairs(pairs, max(first.density, second.density))
        self.preemption.after(work)
        self.sample_density(first, pairs, 2)
        self.sample_density(second, pairs + 1, 2)
        permute_pairs(first.value, second.value, pairs, row_at, self.size)
        memset(pairs, 0, 16 * self.size)
        first.reindex()
        second.reindex()
        return work + 2.0 * self.size

    def btran_etas(self, vector: SparseVector) -> float:
        work = self.eta_solver.btran(vector)
        self.eta_work += work
        return self.preemption.after(work)

    def btran_factors(self, vector: SparseVector) -> float:
        step_of, before, item_at = self.factors.step_of_position, self.factors.reciprocal, self.factors.row_at
        if self.is_sparse(vector):
            return self.solve_sparse(self.factors.by_row, vector, step_of, before, item_at, self.ones)
        work = self.solve_dense(self.factors.by_row, vector, step_of, before, item_at, self.ones)
        vector.reindex()
        return work

    def solve_dense(
        self,
        triangles: TriangularFactors,
        vector: SparseVector,
        step_of: Ints,
        before: Doubles,
        item_at: Ints,
        after: Doubles,
    ) -> float:
        """Permute and scale into pivot order, solve with the triangles, and scale and permute back."""
        self.load(vector, self.by_step, 1, step_of, before)
        self.preemption.after(vector.count)
        work = self.preemption.after(triangles.solve(self.by_step, vector.density))
        self.sample_density(vector, self.by_step, 1)
        permute(vector.value, self.by_step, after, item_at, self.size)
        memset(self.by_step, 0, 8 * self.size)
        vector.count = self.size
        return work + self.preemption.after(self.size)

    def solve_sparse(
        self,
        triangles: TriangularFactors,
        vector: SparseVector,
        step_of: Ints,
        before: Doubles,
        item_at: Ints,
        after: Doubles,
    ) -> float:
        """Like `solve_dense`, but it tracks the nonzeros and visits nothing else."""
        x, listed, by_step, marks, drop, count = vector.value, vector.index, self.by_step, self.marks, DROP, 0
        regions = self.regions
        for k in range(vector.count):
            step = step_of[listed[k]]
            by_step[step] = x[listed[k]] * before[step]
            x[listed[k]] = 0.0
            marks[step >> 6] |= bit(step)
            regions[step >> 9] = 1
        work = self.preemption.after(triangles.solve_hyper_sparse(by_step, marks, regions))
        for region in range(triangles.words // 8):
            if not regions[region]:
                continue
            regions[region] = 0
            for w in range(8 * region, 8 * region + 8):
                pending, marks[w] = marks[w], 0
                while pending:
                    step = 64 * w + lowest_bit(pending)
                    pending &= pending - 1
                    result, by_step[step] = by_step[step] * after[step], 0.0
                    if fabs(result) > drop:
                        x[item_at[step]], listed[count] = result, item_at[step]
                        count += 1
        work += 3.0 * (vector.count + count) + 0.1 * triangles.words
        vector.count = count
        vector.note_density(count / (self.size + 1.0))
        return work

    def sample_density(self, vector: SparseVector, by_step: Doubles, stride: int) -> None:
        """Estimate a result's density from 64 items, other ones each time, to save a pass."""
        gap, found, seen = self.size // 64 + 1, 0, 0
        vector.samples += 1
        step = vector.samples % gap
        while step < self.size:
            found, seen, step = found + (fabs(by_step[stride * step]) > DROP), seen + 1, step + gap
        vector.note_density(found / (seen + 0.01))

    def is_sparse(self, vector: SparseVector) -> bool:
        return vector.density < HYPER_SPARSE and vector.count < HYPER_SPARSE * self.size

    def load(
        self, vector: SparseVector, by_step: Doubles, stride: int, step_of: Ints, scale: Doubles
    ) -> None:
        x, listed = vector.value, vector.index
        for k in range(vector.count):
            step = step_of[listed[k]]
            by_step[stride * step] = x[listed[k]] * scale[step]

    def solve(self, by_row: FloatArray) -> FloatArray:
        """B⁻¹ b, by position."""
        vector = SparseVector(self.size)
        vector.assign(by_row)
        eta_work = self.eta_work
        with cython.nogil:
            self.ftran(vector)
        self.eta_work = eta_work  # only the iterations' solves count towards the next INVERT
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
