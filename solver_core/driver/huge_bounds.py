"""Huge finite bounds, which are how people write "no limit". A point on one has lost its small digits.

So a variable starts as if it had no such bound, at zero if need be, and goes to one only when nothing else
blocks it. One that ends on a huge bound for no gain is taken off it again.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.form.scaling import largest_finite
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.numerics.tolerances import CANCELLED, HUGE, NO_LIMIT, ZERO_SHARES
from asynplex.solver_core.refinement.basic_solution import BasicSolution
from asynplex.solver_core.verification.sums import reduced_costs

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = map(np.int8, BasisStatus)
NONE_TAKEN = np.zeros(1, bool)
ZERO_BYTE = bytes([BasisStatus.AT_ZERO])


class HugeBounds:
    """The huge bounds of a scaled LP, and the LP `without` them. One that excludes zero is never huge."""

    def __init__(self, program: LinearProgram, unit: FloatArray) -> None:
        self.without, self.taken_off = program, NONE_TAKEN
        self.largest = largest = max(largest_finite(program.lower), largest_finite(program.upper))
        self.may_exist = largest >= HUGE or largest * largest_finite(unit) >= NO_LIMIT
        if self.may_exist:
            reach, movable = np.minimum(HUGE, NO_LIMIT / unit), program.lower < program.upper
            self.below = movable & (program.lower <= -reach) & (program.lower > -np.inf)
            self.above = movable & (program.upper >= reach) & (program.upper < np.inf)
            lower = np.where(self.below, -np.inf, program.lower)
            self.without = replace(program, lower=lower, upper=np.where(self.above, np.inf, program.upper))

    def moved(self, status: StatusArray, chosen: NDArray[np.bool_]) -> StatusArray:
        """The statuses with the chosen variables where they would be if they had no huge bound."""
        at_upper = np.where(self.without.upper < np.inf, AT_UPPER, AT_ZERO)
        return np.where(chosen, np.where(self.without.lower > -np.inf, AT_LOWER, at_upper), status)

    def placed(self, status: StatusArray) -> StatusArray:
        """A caller's statuses, in which only a variable with no ordinary bound may be at zero."""
        if ZERO_BYTE not in status.tobytes():  # quicker than NumPy, on every re-solve
            return status
        return self.moved(status, status == AT_ZERO)

    def occupied(self, status: StatusArray) -> NDArray[np.bool_]:
        """Which variables are on a huge or an infinite bound."""
        at_lower, at_upper = status == AT_LOWER, status == AT_UPPER
        on: NDArray[np.bool_] = (at_lower & (self.without.lower == -np.inf)) | (
            at_upper & (self.without.upper == np.inf)
        )
        return on

    def without_idle(self, solution: BasicSolution) -> StatusArray | None:
        """The statuses with idle variables off their huge bounds, or None. Each is taken off only once."""
        status = solution.basis.status
        if not self.may_exist or not (chosen := self.occupied(status) & ~self.taken_off).any():
            return None
        chosen &= is_idle(solution)
        self.taken_off = self.taken_off | chosen
        return self.moved(status, chosen) if chosen.any() else None


def is_idle(solution: BasicSolution) -> NDArray[np.bool_]:
    """Which variables have a reduced cost of zero, but for the rounding of the data."""
    program, duals = solution.scaled.program, solution.duals.cleaned(ZERO_SHARES[0])
    reduced, size = reduced_costs(program.matrix, program.cost_by_variable, *duals)
    return np.abs(reduced) <= CANCELLED * size


def may_be_idle_on_huge_bound(solution: BasicSolution) -> bool:
    """For a solution of an unscaled LP, where any large value may be a huge bound."""
    program, basis = solution.scaled.program, solution.basis
    if largest_finite(basis.value) < HUGE:
        return False
    on_huge = (np.abs(basis.value) >= HUGE) & (basis.status != BASIC) & (program.lower < program.upper)
    return bool(on_huge.any() and (on_huge & is_idle(solution)).any())
