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
    primal = PrimalResiduals(program, status, x[0], x[1], units.variable)
    dual = DualResiduals(primal, y[0], y[1], units.objective)
    objective, terms, relative, rounding = primal.objective_size, dual.terms, limits.relative, limits.rounding
    worth = 0.1 * relative * objective  # a change of the objective that nobody would notice
    is_primal_exact, is_dual_exact = (
        is_exact(primal, limits, terms, worth),
        is_exact(dual, limits, terms, worth),
    )
    if (
        is_primal_exact
        and is_dual_exact
        and (dual.gap <= worth or max(dual.gap, objective) <= rounding * terms)
    ):
        return OptimumCheck(Grade.EXACT, primal, dual, True, True, 0.0, True)
    allowed = max(relative * objective, rounding * terms)
    grade = min(grade_of(primal, limits), grade_of(dual, limits))
    if not dual.gap <= allowed:
        is_small = dual.gap <= limits.scaled * (objective + units.objective) + relative * terms
        grade = min(grade, Grade.SCALED if is_small else Grade.NONE)
    # The true price of a violation is not known, so it is taken to be as high as those in the objective.
    violation = max(priced_violation(primal, relative), priced_violation(dual, relative))
    error = max(dual.gap, violation * terms)
    return OptimumCheck(
        grade, primal, dual, is_primal_exact, is_dual_exact, error, error <= allowed and violation <= relative
    )


def priced_violation(side: Residuals, relative: float) -> float:
    return side.relative if side.relative <= relative else max(side.scaled, side.mixed)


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
