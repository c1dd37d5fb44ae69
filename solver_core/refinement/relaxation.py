"""Relaxing the bounds of an LP that is infeasible only within the tolerance, so that it is solved as it was
meant.

Supplies of 0.1 and 0.2 do not add up to a demand of 0.3, and a modelling layer that folds constants leaves
5e-17 where it means zero. Only the actors see the relaxed bounds: every answer is verified on the original.
"""

from dataclasses import replace

import numpy as np

from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.form.vectors import any_above
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.refinement.basic_solution import BasicSolution
from asynplex.solver_core.verification.rays import rounded_zeros
from asynplex.solver_core.verification.sums import activities
from asynplex.solver_core.verification.tolerances import Tolerances

SPARE = 1.25  # times the move that would just remove an infeasibility


def uncrossed(program: LinearProgram, strict_columns: int, limits: Tolerances) -> LinearProgram | None:
    """With bounds swapped that are crossed by rounding, except those of the first columns.

    None if any stay so.
    """
    lower, upper = program.lower, program.upper
    if not any_above(lower, upper):
        return program
    for j in np.flatnonzero(lower > upper):
        excess = lower[j] - upper[j]
        if j < strict_columns or not limits.may_overlook(excess, abs(lower[j]) + abs(upper[j]), excess):
            return None
    return replace(program, lower=np.minimum(lower, upper), upper=np.maximum(lower, upper))


def relaxed(
    program: LinearProgram,
    solution: BasicSolution,
    y: FloatArray,
    shortfall: float,
    limits: Tolerances,
    only_rounding: bool,
) -> LinearProgram | None:
    """The scaled LP with its rows' bounds moved outwards, or None if they would have to move too far.

    The rows of `program`, weighted by the Farkas vector `y`, miss their bounds by `shortfall` at the
    solution. Each row takes a share of that in proportion to how far it may move, by the strictest rule that
    is enough.
    """
    scaled, rows = solution.scaled.program, slice(program.columns, None)
    unit = solution.scaled.unit[rows]
    bound = np.where(y > 0.0, scaled.lower[rows], scaled.upper[rows])
    y = np.where(np.isfinite(bound), y * unit, 0.0)
    x = solution.values.cleaned(0.0)[0][: program.columns]
    size = np.where(y != 0.0, activities(scaled.matrix, x)[1] + np.abs(bound), 0.0)
    most = np.full(len(y), 0.5 * limits.scaled)  # the point may be so far out that its terms excuse anything
    rounding = np.minimum(limits.rounding * size, most)
    tolerated = np.maximum(rounding, np.minimum(limits.relative * size, limits.absolute / unit))
    rules = [
        rounding,
        tolerated,
        tolerated + rounded_zeros(program, solution.scaled.units, limits) / unit,
        most,
    ]
    for allowed in rules[:1] if only_rounding else rules:
        if 0.0 < SPARE * shortfall <= (total := np.abs(y) @ allowed) < np.inf:
            move, lower, upper = SPARE * shortfall / total * allowed, scaled.lower.copy(), scaled.upper.copy()
            for bounds, sign in ((lower[rows], -1.0), (upper[rows], 1.0)):
                moves = (sign * y < 0.0) & (move > 0.0)
                bounds[moves] = np.nextafter(bounds[moves] + sign * move[moves], sign * np.inf)
            widened = replace(scaled, lower=lower, upper=upper)
            widened.share_matrix(scaled)
            return widened
    return None
