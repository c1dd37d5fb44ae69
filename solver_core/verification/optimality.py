"""The KKT check: how well a point and its duals prove optimality, or a point alone proves feasibility."""

from typing import NamedTuple

from asynplex.solver_core.form.scaling import Units
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.numerics.tolerances import PRIMAL
from asynplex.solver_core.verification.residuals import DualResiduals, PrimalResiduals, Residuals
from asynplex.solver_core.verification.tolerances import Grade, Tolerances

Extended = tuple[FloatArray, FloatArray]  # a vector to about 32 digits, as the sum of two arrays


class OptimumCheck(NamedTuple):
    """What the check found. `error` estimates how far the objective may be from the true optimum."""

    grade: Grade
    primal: PrimalResiduals
    dual: DualResiduals
    is_primal_exact: bool
    is_dual_exact: bool
    error: float
    has_converged: bool  # whether that error is within the tolerance


def verify_optimum(
    program: LinearProgram, status: StatusArray, x: Extended, y: Extended, units: Units, limits: Tolerances
) -> OptimumCheck:
    primal = PrimalResiduals(program, status, *x, units.variable)
    dual = DualResiduals(primal, *y, units.objective)
    objective, terms = primal.objective_size, dual.terms
    worth = 0.1 * limits.relative * objective  # a change of the objective that nobody would notice
    exact = is_exact(primal, limits, terms, worth), is_exact(dual, limits, terms, worth)
    if exact[0] and exact[1] and (dual.gap <= worth or max(dual.gap, objective) <= limits.rounding * terms):
        return OptimumCheck(Grade.EXACT, primal, dual, True, True, 0.0, True)
    allowed = max(limits.relative * objective, limits.rounding * terms)
    grade = min(grade_of(primal, limits), grade_of(dual, limits))
    if not dual.gap <= allowed:
        is_small = dual.gap <= limits.scaled * (objective + units.objective) + limits.relative * terms
        grade = min(grade, Grade.SCALED if is_small else Grade.NONE)
    # The true price of a violation is not known, so it is taken to be as high as those in the objective.
    violation = max(
        side.relative if side.relative <= limits.relative else max(side.scaled, side.mixed)
        for side in (primal, dual)
    )
    error = max(dual.gap, violation * terms)
    return OptimumCheck(
        grade, primal, dual, exact[0], exact[1], error, error <= allowed and violation <= limits.relative
    )


def verify_point(
    program: LinearProgram, status: StatusArray, x: Extended, units: Units, limits: Tolerances
) -> tuple[Grade, PrimalResiduals]:
    primal = PrimalResiduals(program, status, *x, units.variable)
    return Grade.EXACT if is_exact(primal, limits, 0.0, 0.0) else grade_of(primal, limits), primal


def is_exact(side: Residuals, limits: Tolerances, terms: float, worth: float) -> bool:
    """Whether the violations are rounding, or are far within the tolerance and cannot move the objective."""
    if side.relative <= limits.rounding:
        return side.scaled <= PRIMAL
    is_worthless = side.relative * terms <= worth
    return is_worthless and side.relative <= 1e-4 * limits.relative and grade_of(side, limits) is Grade.FULL


def grade_of(side: Residuals, limits: Tolerances) -> Grade:
    is_small = side.relative <= limits.relative and side.absolute <= limits.absolute
    if (is_small or side.relative <= limits.rounding) and side.scaled <= max(PRIMAL, limits.relative):
        return Grade.FULL
    return Grade.SCALED if max(side.scaled, side.mixed) <= limits.scaled else Grade.NONE
