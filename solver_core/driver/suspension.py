"""What a stopped solve leaves, so that the next solve of the same LP goes on where it stopped."""

import math
from dataclasses import dataclass

from asynplex.solver_core.driver.attempt import Attempt
from asynplex.solver_core.driver.epoch import Ending, Reason
from asynplex.solver_core.driver.states import Move
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.presolve import Presolved


@dataclass(frozen=True, eq=False, repr=False)
class Suspension:
    """The presolved LP and its last basis, with the method's edge weights. It never changes.

    `status` is None if the simplex method had not begun. `reference` goes with the primal method's weights.
    """

    presolved: Presolved | None
    work: float = 0.0  # the simplex method's, so far
    last_barrier_look: float = 0.0  # the next is at twice that work, so a solve in slices makes progress
    bound: float = -math.inf
    status: StatusArray | None = None
    method: str = "auto"
    is_dual_phase_one: bool = False
    weight: FloatArray | None = None
    reference: StatusArray | None = None

    @staticmethod
    def of(
        presolved: Presolved | None, attempt: Attempt | None, last_barrier_look: float, bound: float
    ) -> "Suspension":
        if attempt is None or attempt.status is None:
            return Suspension(presolved, bound=bound)
        common = presolved, attempt.budget.work, last_barrier_look, bound, attempt.status, attempt.method
        dual, primal = attempt.dual, attempt.primal
        if dual is not None:
            return Suspension(*common, dual.phase_one, dual.weight)
        if primal.ending is None or primal.is_sifting or attempt.workspace.basis.repaired:
            return Suspension(*common)
        return Suspension(*common, False, primal.ending.weight, primal.reference)

    def resume(self, attempt: Attempt, method: str) -> Move:
        """Begin the attempt from this state. Any `method` but "auto" overrules the one that was stopped."""
        attempt.budget.work = self.work
        attempt.row_weight = self.weight if self.method == "dual" else None
        move = attempt.begin(self.status, self.method if method == "auto" else method, is_given=True)
        if attempt.dual is not None and self.method == "dual":
            attempt.dual.phase_one = self.is_dual_phase_one
        elif attempt.dual is None and self.reference is not None and self.status is not None:
            primal = attempt.primal
            primal.ending = Ending(Reason.STOPPED, self.status, weight=self.weight)
            primal.reference, primal.movable = self.reference, primal.sifter.not_fixed
        return move
