"""The primal method between its epochs: what a basis lacks, and the settings with which to go on from it."""

import math
from functools import cached_property

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.driver.edge_weights import edge_weights
from asynplex.solver_core.driver.epoch import SHORT_RUN, Ending, Reason
from asynplex.solver_core.driver.sifting import Sifter
from asynplex.solver_core.driver.states import Move
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.form.scaling import largest_finite
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.numerics.tolerances import (
    FINEST_DUAL,
    MAGNIFIED_VIOLATION,
    NO_LIMIT,
    POLISHING_DUAL,
    ROUNDING,
)
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from asynplex.solver_core.simplex.start import Settings, Start

WEIGHT_WORK = 100.0  # what exact steepest edge weights may cost, for each entry of the matrix


class PrimalMethod:
    """The primal method on one workspace.

    `ending` is that of its latest epoch, while the basis is that one's.

    `review` leaves the reduced costs of the current phase in `reduced`.
    """

    def __init__(self, workspace: Workspace, settings: Settings) -> None:
        if workspace.huge.largest >= NO_LIMIT:
            # The costs would draw phase 1 out to where the rounding of the matrix outweighs a contradiction.
            settings = settings._replace(cost_weight=0.0)
        self.workspace, self.settings = workspace, settings
        self.is_cold = self.is_sifting = False
        self.ending: Ending | None = None
        self.movable: StatusArray | None = None  # the variables whose weights were kept up to date
        self.false_rays: list[int] = []

    @cached_property
    def sifter(self) -> Sifter:
        return Sifter(self.workspace.scaled.program, self.settings.sifting)

    def review(self) -> Move:
        basis, cost, ending = self.workspace.basis, self.workspace.working.cost_by_variable, self.ending
        settings = self.settings
        infeasibility = basis.infeasibility(settings.primal_tolerance)
        if infeasibility:
            cost = settings.cost_weight * cost + basis.sides(settings.primal_tolerance)
        self.reduced = basis.reduced_costs(cost)
        gain = basis.largest_gain(self.reduced)
        if math.isnan(gain):
            return Move.NOT_FINITE
        if (
            ending
            and ending.reason is Reason.RAY
            and not infeasibility
            and ending.column not in self.false_rays
        ):
            return Move.PRIMAL_RAY
        # The actors, too, have had this basis on fresh factors, and found nothing to do.
        is_stuck = (
            ending
            and ending.reason is Reason.EXHAUSTED
            and not (ending.iterations or ending.rejected or self.is_sifting)
        )
        if gain > settings.dual_tolerance and not is_stuck:
            may_refine = self.workspace.magnification is None or (infeasibility or gain) < MAGNIFIED_VIOLATION
            return Move.NOT_CONVERGING if may_refine and not self.can_perturb_less else Move.CAN_IMPROVE
        if not infeasibility:
            # The rounding of large duals gives many columns a small gain, which would each cost an FTRAN.
            duals = self.reduced[self.workspace.program.columns :]
            polishing = max(POLISHING_DUAL, ROUNDING * largest_finite(duals))
            if gain <= polishing or is_stuck or self.workspace.magnification is not None:
                return Move.SEEMS_OPTIMAL
            # One more epoch costs less than a round of refinement.
            self.settings = settings._replace(dual_tolerance=polishing)
            return Move.SMALL_GAINS
        if settings.cost_weight:  # either the costs keep phase 1 from a feasible point, or there is none
            self.settings, self.ending = settings._replace(cost_weight=0.0), None
            return self.review()
        return Move.PHASE_ONE_ENDED

    @property
    def can_perturb_less(self) -> bool:
        """A perturbation must stay above the tolerance to break ties."""
        return self.settings.perturbation > 2.0 * self.settings.primal_tolerance

    def perturb_less(self) -> None:
        """A smaller perturbation leaves less to clean up."""
        if self.can_perturb_less:
            self.settings = self.settings._replace(perturbation=self.settings.perturbation / 4.0)

    def tighten(self) -> bool:
        """Let phase 1 follow smaller gains. False if they would be rounding error."""
        tolerance = self.settings.dual_tolerance / 10.0
        if tolerance >= FINEST_DUAL:
            self.settings, self.ending = self.settings._replace(dual_tolerance=tolerance), None
        return tolerance >= FINEST_DUAL

    def note(self, ending: Ending, is_stalled: bool) -> None:
        settings, self.ending = self.settings, ending
        if ending.reason is Reason.RAY:
            settings = settings._replace(cost_weight=0.0)
        if (ending.reason is Reason.RAY and is_stalled) or 0 < ending.rejected >= ending.iterations:
            settings = settings._replace(small_pivot=settings.small_pivot / 100.0)
        self.settings = settings._replace(seed=settings.seed + 1)
        if is_stalled or (ending.reason is Reason.EXHAUSTED and not self.is_sifting):
            self.perturb_less()
        if is_stalled:
            self.sifter.widen()
        else:
            self.false_rays = []

    def start(self, iteration_limit: float, work_limit: float) -> Start:
        basis, reduced, tolerance = self.workspace.basis, self.reduced, self.settings.dual_tolerance
        movable = self.sifter.movable(basis.status, reduced, tolerance)
        self.is_sifting = movable is not self.sifter.not_fixed
        if self.false_rays:  # they would only be found again, so the other columns get their turn
            movable = movable.copy()
            movable[self.false_rays] = 0
        weight = self.weights(movable)
        self.movable = movable
        settings = self.settings._replace(iteration_limit=iteration_limit, work_limit=work_limit)
        return Start(
            settings,
            basis.status,
            basis.basic,
            basis.factors,
            basis.value,
            reduced,
            movable,
            self.reference,
            weight,
            etas=basis.known.etas,
        )

    def weights(self, movable: StatusArray) -> FloatArray:
        """Steepest edge's weights from the last epoch, if they still hold.

        Otherwise a new reference framework.
        """
        basis, program, ending = self.workspace.basis, self.workspace.scaled.program, self.ending
        is_sound = ending and not basis.repaired and ending.reason not in (Reason.INACCURATE, Reason.SINGULAR)
        if ending and is_sound and ending.weight is not None and movable is self.movable:
            return ending.weight
        attractive = (
            dual_infeasibilities(basis.status, self.reduced) * movable > self.settings.dual_tolerance
        ).sum()
        if self.is_cold or attractive > SHORT_RUN:
            # A free variable blocks no step, so its movement should not make an edge look long.
            self.reference = (np.isfinite(program.lower) | np.isfinite(program.upper)).view(np.int8)
            weight = edge_weights(basis, movable, self.reference, WEIGHT_WORK * program.matrix.nonzeros)
            if weight is not None:
                return weight
        self.reference = (basis.status != int(BasisStatus.BASIC)).view(np.int8)
        return np.ones(len(movable))
