"""The point that the pushes move, which is always within its bounds and complementary.

That is, a variable with a nonzero reduced cost is at the bound that its sign calls for. An interior point is
only nearly so. Making it exactly so amounts to a small change in the LP's costs and right-hand sides, which
the simplex method undoes if it matters.
"""

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.crossover.tolerances import LARGEST
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray
from asynplex.solver_core.numerics.tolerances import HUGE

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = map(np.int8, BasisStatus)


class ComplementaryPoint:
    """The `value` and `reduced_cost` of every variable.

    `dropped_value` and `dropped_cost` are what the interior point lost to become complementary. They are the
    true objectives of the dual and of the primal pushes, but for a constant. A push that follows their slope
    thus corrects a variable that was wrongly taken to be at its bound, or wrongly not.
    """

    def __init__(self, program: LinearProgram, point: InteriorPoint) -> None:
        self.lower, self.upper = lower, upper = program.lower, program.upper
        for label, array in ("values", point.value), ("reduced costs", point.reduced_cost):
            if np.shape(array) != lower.shape:
                raise ValueError(f"expected {len(lower)} {label}, got an array of shape {np.shape(array)}")
        value, reduced = np.clip(finite(point.value), lower, upper), finite(point.reduced_cost)
        bound = np.where(reduced > 0.0, lower, upper)
        is_at_bound = np.abs(value - bound) <= np.abs(reduced)
        self.value = np.where(is_at_bound, bound, value)
        self.reduced_cost = np.where(is_at_bound, reduced, 0.0)
        self.dropped_value, self.dropped_cost = value - self.value, reduced - self.reduced_cost

    def nonbasic_values(self, variables: IndexArray | slice) -> FloatArray:
        """The nearest bound of each, or zero if it has none. A huge bound counts only once it is reached."""
        value, lower, upper = self.value[variables], self.lower[variables], self.upper[variables]
        below = np.where((lower > -HUGE) | (value == lower), value - lower, np.inf)
        above = np.where((upper < HUGE) | (value == upper), upper - value, np.inf)
        return np.where(below < above, lower, np.where(above < np.inf, upper, np.clip(0.0, lower, upper)))

    def is_between_bounds(self) -> NDArray[np.bool_]:
        return (self.lower < self.value) & (self.value < self.upper)

    def reduced_cost_bounds(self) -> tuple[FloatArray, FloatArray]:
        """The limits within which the reduced costs keep the point complementary."""
        return np.where(self.value < self.upper, 0.0, -np.inf), np.where(self.value > self.lower, 0.0, np.inf)

    def value_bounds(self) -> tuple[FloatArray, FloatArray]:
        """The limits within which the values keep the point complementary."""
        is_held = self.reduced_cost != 0.0
        return np.where(is_held, self.value, self.lower), np.where(is_held, self.value, self.upper)

    def status(self, basic: IndexArray) -> StatusArray:
        value = self.nonbasic_values(slice(None))
        status = np.where(value == self.lower, AT_LOWER, np.where(value == self.upper, AT_UPPER, AT_ZERO))
        status[basic] = BASIC
        return status


def finite(values: FloatArray) -> FloatArray:
    return np.clip(np.where(np.isnan(values), 0.0, values), -LARGEST, LARGEST)
