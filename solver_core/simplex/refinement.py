"""Iterative refinement of pivotal columns, which keeps errors from being passed from eta to eta.

When INVERT overlaps the iterations, some etas always outlive the factors that they were computed with. They
pass their error on to the next etas, and it compounds from one INVERT to the next (the paper's Section 2.2).
So after new factors are installed with such etas, the residuals of the first few pivotal columns are checked.
If one is too large, every column gets a step of iterative refinement until the next factors are installed.
The etas that outlive those are then accurate.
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

CHECKS = 2  # columns to check after each install


class Refiner:
    """Checks the residual of a pivotal column when that is due, and refines the column if need be."""

    def __init__(self, matrix: Matrix, factorisation: BasisFactorisation) -> None:
        self.matrix = matrix
        self.factorisation = factorisation
        self.residual = SparseVector(self.matrix.rows)
        self.checks_left = 0
        self.needs_refinement = False

    def note_install(self) -> None:
        self.checks_left = CHECKS if self.factorisation.etas.count > 0 else 0
        self.needs_refinement = False

    def refine(self, entering: int, column: SparseVector, basic: Ints) -> float:
        """Check and improve a column that FTRAN has just made, if that is called for. Returns the work."""
        if self.checks_left == 0 and not self.needs_refinement:
            return 0.0
        self.checks_left = max(self.checks_left - 1, 0)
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
        self.needs_refinement = self.needs_refinement or error > RESIDUAL * size
        if self.needs_refinement and self.residual.count > 0:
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
