"""Certificates of infeasibility (Farkas vectors) and of unboundedness (improving rays).

A ray that is stored in doubles cannot cancel exactly, so a sum that cancels to 13 digits counts as zero. What
those sums could add up to is taken off the ray's margin. For that each variable, or each row's dual, is taken
to be as large as in a given point, and at least one scaled unit.

A ray that fades through many orders of magnitude may end in entries that are only the rounding of the data.
Given each entry's `sensitivity` to the data, a sum of such entries counts as zero too, at grade SCALED.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asynplex.solver_core.form.scaling import Units, largest_finite
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import AMPLIFIED_ROUNDING, CANCELLED, HUGE, LEAST_ENTRY, NOISE
from asynplex.solver_core.verification.farkas_margin import farkas_margin
from asynplex.solver_core.verification.sums import activities
from asynplex.solver_core.verification.tolerances import Grade, Tolerances

BIG_M_FACTOR = 1e3  # times the absolute tolerance: what a big M may make of a margin that is to be overlooked


class RayCheck(NamedTuple):
    """A vector, with largest entry 1, that no infinite bound defeats. It proves nothing at grade NONE."""

    grade: Grade
    vector: FloatArray
    margin: float  # before the cancelled sums are taken off
    terms: float  # the size of the terms in the margin


def verify_farkas(
    program: LinearProgram,
    y: FloatArray,
    x: FloatArray | float,
    units: Units,
    limits: Tolerances,
    sensitivity: FloatArray | None = None,
) -> RayCheck | None:
    """Within the bounds, `y @ (A x - r)` is never above minus the margin. `x` is by variable."""
    rows, checks = slice(program.columns, None), []
    point = x if isinstance(x, np.ndarray) else np.full(len(program.lower), x)
    usable = np.isfinite(np.where(y > 0.0, program.lower[rows], program.upper[rows]))
    least = program.matrix.transposed_times(least_entries(y, sensitivity), absolute=True)
    for ray in without_noise(np.where(usable, y, 0.0)):
        if (sums := farkas_margin(program, ray, least, point, units.variable, limits.rounding)) is None:
            continue
        margin, terms, doubt = sums
        net = margin - doubt
        if net <= limits.rounding * terms:
            checks.append(RayCheck(Grade.NONE, ray, margin, terms))
            continue
        factor = np.abs(ray)
        is_slight = limits.may_overlook(net, terms, net / factor.sum())
        is_slight |= net <= float(factor @ rounded_zeros(program, units, limits))
        if is_slight:  # through a big M, the last digits of one row are whole units of another
            is_used = ray != 0.0
            lever = min(
                1.0 / factor[is_used].min(), np.abs(program.value[is_used[program.index]]).max(initial=1)
            )
            is_slight = net * lever <= BIG_M_FACTOR * limits.absolute
        return RayCheck(grade_of(is_slight, sensitivity), ray, margin, terms)
    return next(iter(checks), None)


def verify_ray(
    program: LinearProgram,
    direction: FloatArray,
    y: FloatArray | float,
    units: Units,
    limits: Tolerances,
    sensitivity: FloatArray | None = None,
) -> RayCheck | None:
    """No bound is ever met along the direction, and the objective falls at the rate of the margin."""
    columns, rows, checks = slice(program.columns), slice(program.columns, None), []
    ahead = np.where(direction > 0.0, program.upper[columns], program.lower[columns])
    _, least = activities(program.matrix, least_entries(direction, sensitivity))
    for ray in without_noise(np.where(np.isinf(ahead), direction, 0.0)):
        rates, sizes = activities(program.matrix, ray)
        blocked = np.isfinite(np.where(rates > 0.0, program.upper[rows], program.lower[rows]))
        if (blocked & (np.abs(rates) > CANCELLED * (sizes + least))).any():
            continue
        costs, cost, unit = program.cost * ray, np.abs(program.cost), units.variable
        margin, terms = -math.fsum(costs), float(np.abs(costs).sum())
        net = margin - cancelled_total(rates, sizes, y, units.objective / unit[rows], blocked, limits)
        if net <= limits.rounding * terms:
            checks.append(RayCheck(Grade.NONE, ray, margin, terms))
            continue
        zero = limits.zero * np.minimum(min(cost.max(), 1.0), (cost * unit[columns]).max() / unit[columns])
        is_slight = limits.may_overlook(net, terms, net / terms * cost[ray != 0.0].max())
        is_slight |= net <= min(AMPLIFIED_ROUNDING, limits.relative) * terms + np.abs(ray) @ np.where(
            cost <= zero, cost, 0
        )
        return RayCheck(grade_of(is_slight, sensitivity), ray, margin, terms)
    return next(iter(checks), None)


def least_entries(vector: FloatArray, sensitivity: FloatArray | None) -> FloatArray:
    """What each entry counts for, at least, in the size of a sum, once the largest entry is 1."""
    if sensitivity is None or not vector.any():
        return np.full(len(vector), LEAST_ENTRY)
    least: FloatArray = LEAST_ENTRY + np.nan_to_num(sensitivity / np.abs(vector).max(), posinf=0.0)
    return least


def grade_of(is_slight: bool, sensitivity: FloatArray | None) -> Grade:
    return Grade.MARGINAL if is_slight else Grade.EXACT if sensitivity is None else Grade.SCALED


def cancelled_total(
    sums: FloatArray,
    sizes: FloatArray,
    point: FloatArray | float,
    unit: FloatArray,
    cancelled: np.ndarray,
    limits: Tolerances,
) -> float:
    """What the cancelled sums, and the rounding of their terms, could contribute to a margin."""
    magnitude = np.fmin(np.fmax(np.abs(point), unit), HUGE * unit)
    return float(((np.abs(sums) + limits.rounding * sizes) * magnitude)[cancelled].sum())


def rounded_zeros(program: LinearProgram, units: Units, limits: Tolerances) -> FloatArray:
    """For each row, the largest bound that may be a rounded zero: tiny both before and after scaling."""
    largest = min(max(largest_finite(program.lower), largest_finite(program.upper)), 1.0)
    return limits.zero * np.minimum(units.variable[program.columns :], largest)


def without_noise(vector: FloatArray) -> Iterator[FloatArray]:
    """The vector over its largest entry, with ever more of its smallest entries taken for rounding error."""
    if vector.any() and np.isfinite(vector).all():
        vector, entries = vector / np.abs(vector).max(), 0
        for noise in NOISE:
            kept = np.where(np.abs(vector) > noise, vector, 0.0)
            if entries != (entries := int(np.count_nonzero(kept))):
                yield kept
