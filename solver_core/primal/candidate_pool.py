"""CHUZC by Dantzig's rule: Figure 4's pool of the latest few candidates, which the column manager keeps."""

from typing import Any

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.primal.update import PrimalUpdate
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from asynplex.solver_core.simplex.start import Start


class CandidatePool:
    """The best candidates of the latest pricing.

    They are filtered as they are taken, since a column may have entered or been rejected after it was priced.
    """

    score = 0.0  # no score is expected of a candidate, so any that is still attractive may enter
    gain = 0.0  # the size of the reduced cost of the candidate that was taken last
    work = 50.0

    def __init__(self, start: Start) -> None:
        gain = dual_infeasibilities(start.status, start.reduced_cost) * start.movable
        best = np.argsort(-gain, kind="stable")[: start.settings.candidates]
        self.start = start
        self.basis = 0
        best = best[gain[best] > start.settings.dual_tolerance]
        self.candidates: list[tuple[int, float]] = list(zip(best.tolist(), gain[best].tolist(), strict=True))
        self.selected: set[int] = set(np.flatnonzero(start.status == BasisStatus.BASIC).tolist())
        self.rejected_at: dict[int, int] = {}

    def note_leaving(self, column: int) -> None:
        self.selected.discard(column)

    def update(self, basis: int, update: Any) -> None:
        prices: PrimalUpdate = update
        if basis > self.basis and prices.costs is not None:
            self.basis = basis
            self.candidates = prices.costs.items()

    def reject(self, column: int, basis: int, reduced_cost: float, weight: float) -> None:
        self.selected.discard(column)
        self.rejected_at[column] = basis

    def take(self) -> int:
        for column, reduced_cost in self.candidates:
            if column not in self.selected and self.rejected_at.get(column, -1) < self.basis:
                self.selected.add(column)
                self.gain = abs(reduced_cost)
                return column
        return -1

    def weights(self) -> FloatArray:
        return self.start.weight
