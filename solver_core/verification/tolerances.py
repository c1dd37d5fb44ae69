"""How much a verdict may overlook, and the grades of accuracy that follow from that."""

import math
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from asynplex.solver_core.numerics import tolerances


class Grade(IntEnum):
    """How well a point or a ray proves its verdict. A higher grade is better."""

    NONE = 0
    MARGINAL = 1  # a ray that is valid, but that a change of the data within the tolerance could undo
    SCALED = 2  # a point that meets ordinary absolute tolerances on the scaled LP
    FULL = 3  # a point that meets the relative tolerance in every row and column
    EXACT = 4  # nothing is left but the rounding of the data


class Tolerances(NamedTuple):
    """The limits of verification. A relative one is a share of the size of a sum's own terms."""

    relative: float
    absolute: float  # in the caller's units
    rounding: float  # relative
    scaled: float  # in the units of the scaled LP
    zero: float  # a bound or a cost that is this small beside the others may be a rounded zero

    @staticmethod
    @lru_cache(16)
    def of(tolerance: float | None) -> "Tolerances":
        """Beside a big M, a whole unit is a tiny share. So only an explicit tolerance lifts `absolute`."""
        relative = tolerances.TOLERANCE if tolerance is None else tolerance
        absolute = tolerances.ABSOLUTE_TOLERANCE if tolerance is None else math.inf
        rounding, scaled = min(tolerances.ROUNDING, relative), max(tolerances.SCALED_TOLERANCE, relative)
        return Tolerances(relative, absolute, rounding, scaled, tolerances.ROUNDED_ZERO * relative)

    def may_overlook(self, margin: float, terms: float, amount: float) -> bool:
        """Whether a contradiction is too slight to count. Moving the data by `amount` would undo it."""
        is_slight = margin <= 0.5 * self.relative * terms and amount <= self.absolute
        return is_slight or margin <= self.rounding * terms
