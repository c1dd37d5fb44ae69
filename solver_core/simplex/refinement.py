"""A fresh start for reused etas, without making anyone wait for it.

When INVERT overlaps the iterations, some etas always outlive the factors that they were computed with. They
pass their error on to the next ones, and it compounds from one INVERT to the next (the paper's Section 2.2).
So the first few pivotal columns after such an install are checked against the basis itself. If one fails,
every column gets a step of iterative refinement until the next install, which then leaves only clean etas.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import fabs

from asynplex.solver_core.numerics.tolerances import RESIDUAL
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.sparse.matrix import Matrix

TRIALS = 2  # columns to check after each install


class Refiner:
    def __init__(self, matrix: Matrix, factorisation: BasisFactorisation) -> None:
        self.matrix = matrix
        self.factorisation = factorisation
        self.residual = SparseVector(self.matrix.rows)
        self.trials = 0
        self.tainted = False

    def note_install(self) -> None:
        self.trials = TRIALS if self.factorisation.etas.count > 0 else 0
        self.tainted = False

    def refine(self, entering: int, column: SparseVector, basic: Ints) -> float:
        """Check and improve a column that FTRAN has just made, if that is called for. Returns the work."""
        if self.trials == 0 and not self.tainted:
            return 0.0
        self.trials = max(self.trials - 1, 0)
        self.residual.clear()
        entries, size, error = self.add_to_residual(entering, 1.0), 1.0, 0.0
        for k in range(column.count):
            i = column.index[k]
            entries += 8 + self.add_to_residual(basic[i], -column.value[i])
            size = max(size, fabs(column.value[i]))
        self.residual.reindex()
        for k in range(self.residual.count):
            error = max(error, fabs(self.residual.value[self.residual.index[k]]))
        work = 1.0 * (entries + self.matrix.rows)
        self.tainted = self.tainted or error > RESIDUAL * size
        if self.tainted and self.residual.count > 0:
            work += self.factorisation.ftran(self.residual) + self.matrix.rows
            for k in range(self.residual.count):
                column.value[self.residual.index[k]] += self.residual.value[self.residual.index[k]]
            column.reindex()
        return work

    def add_to_residual(self, j: int, multiple: float) -> int:
        residual = self.residual.value
        for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
            residual[self.matrix.index[e]] += multiple * self.matrix.value[e]
        return self.matrix.start[j + 1] - self.matrix.start[j]
