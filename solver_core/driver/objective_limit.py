"""The objective limit, which ends a solve once the dual method has shown that the optimum is worse."""

import math

from asynplex.solver_core.driver.dual_method import DualMethod
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.verification.dual_bound import dual_bound

FIRST_MARGIN = 1e-5  # relative: the actors' objective has the perturbation in it, so it is a little too high


def proved_bound(workspace: Workspace, dual: DualMethod | None) -> float:
    """The lower bound that the latest basis gives, in the caller's units. It is -inf if there is none."""
    program, basis = workspace.scaled.program, workspace.solution.basis
    cost = program.cost_by_variable
    bound = dual_bound(program, basis.reduced_costs(cost), basis.value)
    if dual is not None and workspace.magnification is None:  # its own duals have the right signs
        perturbed = dual.next.terms().cost
        bound = max(
            bound, dual_bound(program, basis.reduced_costs(perturbed) + (cost - perturbed), basis.value)
        )
    return workspace.program.offset + workspace.scaled.cost_unit * bound


class ObjectiveLimit:
    """The actors end an epoch when their objective passes the limit by `margin`, and the driver checks it.

    A check that fails widens the margin, so that there are only a few.
    """

    def __init__(self, limit: float) -> None:
        self.limit, self.margin = limit, FIRST_MARGIN * abs(limit)

    def gain_allowed(self, workspace: Workspace, start: Start) -> float:
        """By how much the objective may rise in an epoch, in scaled units."""
        if start.dual is None or start.dual.is_phase_one or workspace.magnification is not None:
            return math.inf
        target = (self.limit + self.margin - workspace.program.offset) / workspace.scaled.cost_unit
        return target - float((start.dual.cost * start.value).sum())

    def is_passed(self, bound: float) -> bool:
        if bound <= self.limit:
            self.margin = 4.0 * abs(self.margin) + 2.0 * (self.limit - bound) or math.inf
        return bound > self.limit
