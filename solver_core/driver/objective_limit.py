"""The objective limit, which ends a solve once the dual method has shown that the optimum is worse."""

import math

from asynplex.solver_core.driver.dual_method import DualMethod
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.numerics.tolerances import TOLERANCE
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.verification.dual_bound import dual_bound

FIRST_MARGIN = 1e-5  # relative: the actors' objective has the perturbation in it, so it is a little too high


def proved_bound(workspace: Workspace, dual: DualMethod | None) -> float:
    """The lower bound that the latest basis gives, in the caller's units. It is -inf if there is none."""
    program, basis = workspace.scaled.program, workspace.solution.basis
    costs = [program.cost_by_variable]
    if dual is not None and workspace.magnification is None:  # its own duals have the right signs
        costs.append(dual.next.terms().cost)
    duals = ((basis.reduced_costs(cost) - cost)[program.columns :] for cost in costs)
    bound = max(dual_bound(program, y, basis.value) for y in duals)
    return workspace.program.offset + workspace.scaled.cost_unit * bound


def is_worse(objective: float, limit: float) -> bool:
    """A tie, such as the optimum given back as the limit, is not worse."""
    return objective > limit and not math.isclose(objective, limit, rel_tol=TOLERANCE)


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
        if not is_worse(bound, self.limit):
            self.margin = 4.0 * abs(self.margin) + 2.0 * abs(self.limit - bound) or math.inf
        return is_worse(bound, self.limit)
