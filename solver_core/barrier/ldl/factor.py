"""The factors L D Lᵀ of a symmetric quasi-definite matrix, whose numbers change while its pattern stays.

Such a matrix has these factors for every order of its pivots, and the sign of each pivot is known beforehand.
So the order is chosen for sparsity alone. A pivot that rounding has left tiny, or with the wrong sign, is
replaced, which is known as dynamic regularisation. The caller makes up for that by iterative refinement.
"""

from __future__ import annotations

from contextlib import nullcontext
from typing import TYPE_CHECKING

import cython
import numpy as np

from asynplex.solver_core.barrier.ldl.assembly import Assembly
from asynplex.solver_core.barrier.ldl.blas import load_blas
from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
from asynplex.solver_core.barrier.ldl.numeric import NumericFactor
from asynplex.solver_core.barrier.ldl.structure import Structure
from asynplex.solver_core.barrier.ldl.substitution import Substitution
from asynplex.solver_core.barrier.ldl.work_counter import WorkCounter
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from numpy.typing import ArrayLike

    from asynplex.solver_core.barrier.ldl.analysis import Analysis
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray

BLAS_FLOPS = 1e8  # in wide supernodes, from which a run of the barrier method repays the import of SciPy
SECOND_SIDE = 0.5  # the work of a second right-hand side, as a share of the first's


class LdlFactor:
    """The factors of matrices with one pattern, whose pivots have the given `signs`, each 1 or -1.

    Every long call runs without the GIL, uses the threads that `pool` has at the time, and raises `Stopped`
    if `stop` is set. Results do not depend on the number of threads. `work` is the counted work so far.
    Each method on NumPy arrays is followed by the same on pointers, for kernels.
    """

    def __init__(
        self,
        analysis: Analysis,
        signs: ArrayLike,
        pool: ForkJoinPool | None = None,
        stop: StopFlag | None = None,
    ) -> None:
        self.analysis, self.pool, self.stop = analysis, pool or ForkJoinPool(), stop or StopFlag()
        self.size, self.entries = analysis.size, analysis.graph.entries
        self.factor_work, self.solve_work = analysis.factor_work, analysis.solve_work
        signs = np.asarray(signs)
        if signs.shape != (self.size,) or (np.abs(signs) != 1).any():
            raise ValueError(f"signs must have {self.size} items, each 1 or -1")
        self.blas = load_blas() if analysis.layout.wide_flops >= BLAS_FLOPS else None
        counter = WorkCounter(self.stop)
        structure = Structure(analysis.graph, analysis.layout, counter)
        assembly = Assembly(analysis.graph, structure, counter)
        gemm = self.blas.gemm if self.blas else 0
        self.numeric = NumericFactor(
            structure, assembly, signs.astype(np.int8)[analysis.order], gemm, self.stop
        )
        self.substitution = Substitution(self.numeric, counter)
        self.work = counter.work
        self.is_factorised = False

    def one_blas_thread(self) -> AbstractContextManager[None]:
        """The context within which a kernel must call `factorise_with`."""
        return self.blas or nullcontext()

    def set_values(self, values: FloatArray) -> None:
        """Copy the numbers of the pattern's entries. They serve every factorisation until the next call."""
        copied = Arena()
        self.load_values(copied.load_doubles(values, self.entries))
        self.copied_values = copied

    def load_values(self, values: Doubles) -> None:
        """These are not copied: each factorisation reads them afresh."""
        self.numeric.entry_value = values

    def factorise(
        self, diagonal: FloatArray, threshold: float | FloatArray = 1e-13, replacement: float = 1e-7
    ) -> int:
        """Factorise the matrix of the entries plus `diagonal`, and return how many pivots were replaced.

        Pivot j becomes `signs[j] * replacement` unless `signs[j] * pivot > threshold[j]`.
        """
        borrowed, size, replaced = Arena(), cython.cast(cython.double, replacement), 0
        given = borrowed.borrow_doubles(diagonal, self.size)
        least = borrowed.borrow_doubles(
            threshold if np.ndim(threshold) else np.full(self.size, threshold), self.size
        )
        with self.one_blas_thread(), cython.nogil:
            replaced = self.factorise_with(given, least, size)
        return replaced

    def factorise_with(self, diagonal: Doubles, threshold: Doubles, replacement: float) -> int:
        if self.numeric.entry_value == cython.NULL and self.entries > 0:
            with cython.gil:
                raise RuntimeError("a factorisation needs the values of the entries")
        self.is_factorised = False
        replaced = self.numeric.factorise(diagonal, threshold, replacement, self.pool)
        self.count(self.factor_work)
        self.is_factorised = True
        return replaced

    def solve(self, rhs: FloatArray, out: FloatArray | None = None) -> FloatArray:
        """Write the solution to `out`, which by default is `rhs` itself."""
        borrowed, out = Arena(), rhs if out is None else out
        given, result = borrowed.borrow_doubles(rhs, self.size), self.writable(borrowed, out)
        with cython.nogil:
            self.solve_into(given, result)
        return out

    def solve_into(self, rhs: Doubles, out: Doubles) -> int:
        return self.solve_two_into(rhs, cython.NULL, out, cython.NULL)

    def solve_two(
        self,
        rhs1: FloatArray,
        rhs2: FloatArray,
        out1: FloatArray | None = None,
        out2: FloatArray | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """Solve for two right-hand sides in one pass over L."""
        borrowed, out1, out2 = Arena(), rhs1 if out1 is None else out1, rhs2 if out2 is None else out2
        given1, result1 = borrowed.borrow_doubles(rhs1, self.size), self.writable(borrowed, out1)
        given2, result2 = borrowed.borrow_doubles(rhs2, self.size), self.writable(borrowed, out2)
        with cython.nogil:
            self.solve_two_into(given1, given2, result1, result2)
        return out1, out2

    def solve_two_into(self, rhs1: Doubles, rhs2: Doubles, out1: Doubles, out2: Doubles) -> int:
        if not self.is_factorised:
            with cython.gil:
                raise RuntimeError("a solve needs a finished factorisation")
        self.substitution.solve(rhs1, rhs2, out1, out2, self.pool)
        return self.count(self.solve_work * (1.0 if rhs2 == cython.NULL else 1.0 + SECOND_SIDE))

    def regularised(self) -> IndexArray:
        """The rows whose pivots the latest factorisation replaced, in rising order."""
        return np.sort(self.analysis.order[self.numeric.export_replaced()])

    def pivots(self) -> FloatArray:
        """The diagonal of D, by row of the matrix."""
        pivots = np.empty(self.size)
        pivots[self.analysis.order] = self.numeric.export_pivots()
        return pivots

    def writable(self, borrowed: Arena, array: FloatArray) -> Doubles:
        if array.dtype != np.float64 or not (array.flags.c_contiguous and array.flags.writeable):
            raise ValueError("a solution needs a contiguous array of float64 that can be written")
        return borrowed.borrow_doubles(array, self.size)

    def count(self, work: float) -> int:
        """Count a step's work, unless a stop may have cut it short."""
        self.stop.read_clock()
        if self.stop.requested:
            with cython.gil:
                raise Stopped
        self.work += work
        return 0
