"""The factors L D Lᵀ of a symmetric quasi-definite matrix, whose numbers change while its pattern stays.

Such a matrix has these factors for every order of its pivots, and the sign of each pivot is known beforehand.
So the order is chosen for sparsity alone. A pivot that rounding has left tiny, or with the wrong sign, is
replaced, which is known as dynamic regularisation. The caller makes up for that by iterative refinement.
"""

from __future__ import annotations

from contextlib import nullcontext

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.barrier.ldl.analysis import Analysis
from asynplex.solver_core.barrier.ldl.assembly import Assembly
from asynplex.solver_core.barrier.ldl.blas import load_blas
from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
from asynplex.solver_core.barrier.ldl.numeric import NumericFactor
from asynplex.solver_core.barrier.ldl.structure import Structure
from asynplex.solver_core.barrier.ldl.substitution import Substitution
from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped

BLAS_FLOPS = 3e7  # in wide supernodes, from which a run of the barrier method repays the import of SciPy
SECOND_SIDE = 0.7  # the work of a second right-hand side, as a share of the first's


class LdlFactor:
    """The factors of matrices with one pattern, whose pivots have the given `signs`, each 1 or -1.

    Every long call releases the GIL, uses the threads that `pool` has at the time, and raises `Stopped` if
    `stop` is set. Results do not depend on the number of threads. `work` is the counted work so far.
    """

    def __init__(
        self,
        analysis: Analysis,
        signs: ArrayLike,
        pool: ForkJoinPool | None = None,
        stop: StopFlag | None = None,
    ) -> None:
        self.analysis, self.pool, self.stop = analysis, pool or ForkJoinPool(), stop or StopFlag()
        signs = np.asarray(signs)
        if signs.shape != (analysis.size,) or (np.abs(signs) != 1).any():
            raise ValueError(f"signs must have {analysis.size} items, each 1 or -1")
        self.blas = load_blas() if analysis.layout.wide_flops >= BLAS_FLOPS else None
        counter = WorkCounter(self.stop)
        structure = Structure(analysis.graph, analysis.layout, counter)
        assembly = Assembly(analysis.graph, structure, counter)
        gemm = self.blas.gemm if self.blas else 0
        self.numeric = NumericFactor(
            structure, assembly, signs[analysis.order].astype(np.int8), gemm, self.stop
        )
        self.substitution = Substitution(self.numeric, counter)
        self.work = counter.work
        self.is_factorised = False

    def set_values(self, values: FloatArray) -> None:
        """Copy the numbers of the pattern's entries. They serve every factorisation until the next call."""
        self.numeric.set_values(values)
        self.work += len(values)

    def factorise(
        self,
        diagonal: FloatArray,
        threshold: float | FloatArray = 1e-13,
        replacement: float | FloatArray = 1e-7,
    ) -> int:
        """Factorise the matrix of the entries plus `diagonal`, and return how many pivots were replaced.

        Pivot j becomes `signs[j] * replacement[j]` unless `signs[j] * pivot > threshold[j]`.
        """
        self.is_factorised = False
        with self.blas or nullcontext():
            self.numeric.factorise(diagonal, np.atleast_1d(threshold), np.atleast_1d(replacement), self.pool)
        self.count(self.analysis.factor_work)
        self.is_factorised = True
        return int(np.count_nonzero(self.numeric.export_replaced()))

    def regularised(self) -> IndexArray:
        """The rows whose pivots the latest factorisation replaced, in rising order."""
        return np.sort(self.analysis.order[self.numeric.export_replaced()])

    def pivots(self) -> FloatArray:
        """The diagonal of D, by row of the matrix."""
        pivots = np.empty(self.analysis.size)
        pivots[self.analysis.order] = self.numeric.export_pivots()
        return pivots

    def solve(self, rhs: FloatArray, out: FloatArray | None = None) -> FloatArray:
        """Write the solution to `out`, which by default is `rhs` itself."""
        out = rhs if out is None else out
        self.substitute((rhs,), (out,))
        return out

    def solve_two(
        self,
        rhs1: FloatArray,
        rhs2: FloatArray,
        out1: FloatArray | None = None,
        out2: FloatArray | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """Solve for two right-hand sides in one pass over L."""
        results = rhs1 if out1 is None else out1, rhs2 if out2 is None else out2
        self.substitute((rhs1, rhs2), results)
        return results

    def substitute(self, given: tuple[FloatArray, ...], results: tuple[FloatArray, ...]) -> None:
        if not self.is_factorised:
            raise RuntimeError("a solve needs a finished factorisation")
        if not all(result.dtype == np.float64 and result.flags.carray for result in results):
            raise ValueError("a solution needs a contiguous array of float64 that can be written")
        self.substitution.solve(given, results, self.pool)
        self.count(self.analysis.solve_work * (1.0 + SECOND_SIDE * (len(given) - 1)))

    def count(self, work: float) -> None:
        """Count a step's work, unless a stop may have cut it short."""
        if self.stop.is_set():
            raise Stopped
        self.work += work
