"""Iterative refinement for linear programming, after Gleixner, Steffy and Wolter (2016).

Take a basis's refined values v and reduced costs d. In the variables z = p (v' - v), and with the costs q d,
the LP is the same one, with the same bases. But what was a violation in the last digits is now a plain
number, p or q times as large, which the actors remove by ordinary pivots.
"""

import math
from dataclasses import replace

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.tolerances import DUAL, MAGNIFIED_VIOLATION, PRIMAL, ROUNDING
from asynplex.solver_core.refinement.basic_solution import BasicSolution
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from asynplex.solver_core.verification.sums import reduced_costs

LARGEST_FACTOR = 2.0**100


class Magnification:
    """The factors p (`primal`) and q (`dual`), which are powers of two that only grow.

    `ignored_gain` is, by variable, a wrong-signed reduced cost too slight to be followed.
    """

    def __init__(self, variables: int) -> None:
        self.primal = self.dual = 1.0
        self.ignored_gain = np.zeros(variables)

    def centred(self, solution: BasicSolution) -> LinearProgram:
        """The magnified LP around this solution.

        Also finds its unmagnified `violation` and `gain` by variable.
        """
        program, status = solution.scaled.program, solution.basis.status
        high, low = solution.values.cleaned(0.0)
        room = (np.stack([program.lower, program.upper]) - high) - low
        lower, upper = np.where(np.abs(room) <= solution.values.noises(), 0.0, room)
        self.violation = np.maximum(np.maximum(lower, -upper), 0.0)

        cost, size = reduced_costs(program.matrix, program.cost_by_variable, *solution.duals.cleaned(0.0))
        gain = dual_infeasibilities(status, cost) * (program.lower < program.upper)
        # Followed to a huge bound, a gain that is only the rounding of the data would swamp the objective.
        is_ignored = (gain > 0.0) & (
            gain <= np.maximum(np.minimum(ROUNDING * size, PRIMAL), self.ignored_gain)
        )
        self.gain = np.where(is_ignored, 0.0, gain)
        cost = self.dual * np.where(is_ignored | (status == BasisStatus.BASIC), 0.0, cost)
        cost, row_cost = np.split(cost, [program.columns])
        magnified = replace(
            program, cost=cost, row_cost=row_cost, lower=self.primal * lower, upper=self.primal * upper
        )
        magnified.share_matrix(program)
        return magnified

    @property
    def shows_violations(self) -> bool:
        """Whether the actors can see any."""
        violation, gain = self.violation.max(initial=0.0), self.gain.max(initial=0.0)
        return bool(self.primal * violation > PRIMAL or self.dual * gain > DUAL)

    def increase(self, primal: bool, dual: bool) -> bool:
        """Make the largest violation on these sides visible to the actors. Returns whether a factor grew."""
        before = self.primal, self.dual
        if primal:
            self.primal = max(self.primal, factor_to_show(self.violation.max(initial=0.0)))
        if dual:
            self.dual = max(self.dual, factor_to_show(self.gain.max(initial=0.0)))
        return before != (self.primal, self.dual)


def factor_to_show(violation: float) -> float:
    if not MAGNIFIED_VIOLATION / LARGEST_FACTOR < violation < math.inf:
        return 1.0
    return 2.0 ** math.ceil(math.log2(MAGNIFIED_VIOLATION / violation))
