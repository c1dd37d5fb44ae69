"""A lower bound on the optimum, from any row duals y.

With the reduced costs d = c - Aᵀy, every feasible point v has the objective dᵀv. So no optimum is below the
sum of the least values that the terms d_j v_j can take. Where d_j points to an infinite bound, a bound that
the rows imply takes its place.
"""

import math

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import CANCELLED, TOLERANCE

PROPAGATION_PASSES = 4


def dual_bound(
    scaled: LinearProgram, y: FloatArray, value: FloatArray, passes: int = PROPAGATION_PASSES
) -> float:
    """The bound, without the offset, or -inf. Implied bounds are sought for at most `passes` over the rows.

    As in the check of an optimum, a reduced cost that is within the tolerance of its own terms counts as
    zero: its variable is taken at `value`.
    """
    n, lower, upper = scaled.columns, scaled.lower, scaled.upper
    column_of = np.repeat(np.arange(n), np.diff(scaled.start))
    with np.errstate(all="ignore"):
        y = np.where(np.abs(y) > CANCELLED * np.abs(y).max(initial=0.0), y, 0.0)
        terms = scaled.value * y[scaled.index]
        reduced = np.concatenate([scaled.cost - np.bincount(column_of, terms, n), y])
        size = np.concatenate([np.abs(scaled.cost) + np.bincount(column_of, np.abs(terms), n), np.abs(y)])
        is_zero = np.abs(reduced) <= TOLERANCE * size
        for passes_left in reversed(range(passes + 1)):
            bound = float((reduced * np.where(is_zero, value, np.where(reduced > 0.0, lower, upper))).sum())
            if math.isfinite(bound):
                return bound
            if passes_left:
                lower, upper = implied_bounds(scaled, column_of, lower, upper)
    return -math.inf


def implied_bounds(
    program: LinearProgram, column_of: NDArray[np.intp], lower: FloatArray, upper: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The bounds, with each infinite one replaced by the tightest that a single row implies, if any does."""
    logicals = np.arange(program.columns, len(lower))
    variable, row = np.r_[column_of, logicals], np.r_[program.index, logicals - program.columns]
    entry = np.r_[program.value, -np.ones(program.rows)]  # each row's terms add up to zero
    new_lower, new_upper = np.full(len(lower), -np.inf), np.full(len(lower), np.inf)
    for signed in entry, -entry:
        least = signed * np.where(signed > 0.0, lower[variable], upper[variable])
        is_infinite = ~np.isfinite(least)
        least[is_infinite] = 0.0
        others_are_finite = np.bincount(row, is_infinite, program.rows)[row] == is_infinite
        rounding = TOLERANCE * np.bincount(row, np.abs(least), program.rows)[row]
        limit = (least - np.bincount(row, least, program.rows)[row] + rounding) / signed
        caps, floors = others_are_finite & (signed > 0.0), others_are_finite & (signed < 0.0)
        np.minimum.at(new_upper, variable[caps], limit[caps])
        np.maximum.at(new_lower, variable[floors], limit[floors])
    return np.where(np.isfinite(lower), lower, new_lower), np.where(np.isfinite(upper), upper, new_upper)
