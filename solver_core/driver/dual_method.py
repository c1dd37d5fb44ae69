"""The dual method between its epochs: from any basis to one that is primal feasible, or to a dual ray."""

import numpy as np

from asynplex.solver_core.driver.dual_start import DualStart
from asynplex.solver_core.driver.edge_weights import row_weights
from asynplex.solver_core.driver.epoch import Ending, Reason
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import COST_PERTURBATION, HARRIS_DUAL
from asynplex.solver_core.simplex.start import Settings, Start

SAFEST_PIVOT = 0.01  # the most that inaccurate pivots can raise `small_pivot` to


def dual_start(workspace: Workspace, settings: Settings, cost: FloatArray | None = None) -> DualStart:
    """The latest basis, made dual feasible for these costs, or else for the working LP's own."""
    cost, bounds = workspace.working.cost_by_variable if cost is None else cost, workspace.ordinary_bounds()
    return DualStart(workspace.basis, cost, bounds.lower, bounds.upper, HARRIS_DUAL * settings.dual_tolerance)


class DualMethod:
    """One run of the dual method, with perturbed costs. `weight` is by variable, for the basic ones' rows.

    Without `phase_one`, wrong signs are removed by shifting costs, which keeps near to a good basis.
    """

    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        first: DualStart,
        phase_one: bool,
        weight: FloatArray | None = None,
    ) -> None:
        first.perturb(COST_PERTURBATION, settings.seed)
        self.workspace, self.settings, self.next, self.weight = workspace, settings, first, weight
        self.phase_one = phase_one
        self.ending: Ending | None = None

    def note(self, ending: Ending) -> None:
        self.ending = ending
        self.weight = ending.weight if self.settings.steepest and not self.workspace.basis.repaired else None
        if ending.reason in (Reason.INACCURATE, Reason.SINGULAR):
            small_pivot = min(4.0 * self.settings.small_pivot, SAFEST_PIVOT)
            self.settings = self.settings._replace(small_pivot=small_pivot)

    def goes_on(self) -> bool:
        """Whether it needs another epoch. If so, this prepares its start."""
        if (ending := self.ending) is None:
            return True
        is_over = ending.reason in (Reason.EXHAUSTED, Reason.DUAL_RAY)
        is_stuck = self.settings.small_pivot == SAFEST_PIVOT and not ending.iterations
        if (is_over and not self.phase_one) or is_stuck or ending.reason is Reason.LIMIT:
            return False
        self.phase_one &= not is_over
        self.next, self.ending = dual_start(self.workspace, self.settings, self.cost), None
        return self.has_work()

    def has_work(self) -> bool:
        """False if the latest basis is feasible in both senses as it stands, which saves an empty epoch."""
        return bool(self.next.wrong_signs or self.next.flips or self.workspace.infeasibility())

    def start(self, iteration_limit: float, work_limit: float) -> Start:
        basis, begin = self.workspace.basis, self.next
        self.phase_one &= begin.wrong_signs > 0
        if self.phase_one:
            begin.box_for_phase_one()
        elif begin.wrong_signs:
            begin.shift_costs()
        status, value, reduced = begin.vertex()
        if self.weight is None:
            is_logical = (basis.basic >= self.workspace.program.columns).all()
            self.weight = row_weights(basis) if self.settings.steepest and not is_logical else None
        weight = self.weight if self.weight is not None and self.settings.steepest else np.ones(len(status))
        settings = self.settings._replace(iteration_limit=iteration_limit, work_limit=work_limit)
        terms, none = begin.terms(), status[:0]
        self.cost = terms.cost
        return Start(
            settings,
            status,
            basis.basic,
            basis.factors,
            value,
            reduced,
            none,
            none,
            weight,
            terms,
            basis.known.etas,
        )
