"""CHUZC by Dantzig's rule: Figure 4's pool of the latest few candidates, which the column manager keeps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.primal.update import PrimalUpdate
    from asynplex.solver_core.simplex.start import Start


class CandidatePool:
    """The best `candidates` of the latest pricing, which was of basis number `basis`, best first.

    They are filtered as they are taken, since a column may have entered or been rejected after it was priced.
    A column is selected from when it is taken until it is rejected or leaves the basis.
    """

    def __init__(self, start: Start) -> None:
        gain = dual_infeasibilities(start.status, start.reduced_cost) * start.movable
        best = np.argsort(-gain, kind="stable")[: start.settings.candidates]
        self.start = start
        self.basis = 0
        self.arena, self.size = Arena(), len(start.status)
        best = best[gain[best] > start.settings.dual_tolerance]
        self.candidates = PackedVector.new(self.size, len(best), 2)
        for k in range(self.candidates.count):
            self.candidates.index[k], self.candidates.value[2 * k] = best[k], gain[best[k]]
        self.score = 0.0  # no score is expected of a candidate, so any that is still attractive may enter
        self.gain = 0.0  # the size of the reduced cost of the candidate that was taken last
        self.work = 50.0
        self.is_selected = self.arena.load_ints(1 * (start.status == BasisStatus.BASIC), self.size, 0, 2)
        self.rejected_at = self.arena.load_ints(np.full(self.size, -1), self.size, -1, 0)

    def checked(self, column: int) -> int:
        if not 0 <= column < self.size:
            raise ValueError(f"there is no candidate {column}")
        return column

    def note_leaving(self, column: int) -> None:
        if column >= 0:
            self.is_selected[self.checked(column)] = False

    def update(self, basis: int, update: Any) -> None:
        prices: PrimalUpdate = update
        if basis > self.basis and prices is not None and prices.costs is not None:
            prices.costs.expect(self.size, 2)
            self.basis, self.candidates = basis, prices.costs

    def reject(self, column: int, basis: int, reduced_cost: float, weight: float) -> None:
        self.is_selected[self.checked(column)] = False
        self.rejected_at[column] = basis

    def take(self) -> int:
        """Select the best that is neither selected nor rejected since it was priced, or return -1."""
        for k in range(self.candidates.count):
            column: int = self.candidates.index[k]
            if not self.is_selected[column] and self.rejected_at[column] < self.basis:
                self.is_selected[column], self.gain = True, abs(self.candidates.value[2 * k])
                return column
        return -1

    def weights(self) -> FloatArray:
        return self.start.weight
