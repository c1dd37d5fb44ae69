"""The sums in the check of a Farkas vector. rays.py says how they are judged."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.compensated import accumulate
from cython.cimports.asynplex.solver_core.verification.sums import Sums, above
from cython.cimports.libc.math import fabs, isfinite

from asynplex.solver_core.numerics import tolerances
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import FloatArray

CANCELLED, HUGE_UNITS = tolerances.CANCELLED, tolerances.HUGE


def farkas_margin(
    program: LinearProgram,
    ray: FloatArray,
    least_size: FloatArray,
    x: FloatArray,
    unit: FloatArray,
    rounding: float,
) -> tuple[float, float, float] | None:
    """The margin, the size of its terms, and what the sums that count as zero could take off it.

    Returns None if an infinite bound defeats the ray. `least_size` is added to the size of each column's sum.
    """
    arena, matrix = Arena(), program.matrix
    count, columns = matrix.variables, matrix.columns
    lower, upper = arena.borrow_doubles(program.lower, count), arena.borrow_doubles(program.upper, count)
    point, units = arena.borrow_doubles(x, count), arena.borrow_doubles(unit, count)
    y, least = arena.borrow_doubles(ray, matrix.rows), arena.borrow_doubles(least_size, count)
    sums, zeros, terms, doubt = Sums(matrix, count), arena.doubles(count), 0.0, 0.0
    margin, error = cython.declare(cython.double, 0.0), cython.declare(cython.double, 0.0)
    with cython.nogil:
        sums.price(cython.NULL, 0, count, zeros, y, zeros)
    for j in range(count):
        weight, size = above(sums, j, 0.0), sums.size[j]
        if size == 0.0:  # as for most variables, since a ray has few rows
            continue
        is_cancelled = j < columns and fabs(weight) <= CANCELLED * (size + least[j])
        if is_cancelled:
            value = min(max(lower[j], 0.0), upper[j])
            magnitude = fabs(point[j]) if fabs(point[j]) > units[j] else units[j]
            doubt += (fabs(weight) + rounding * size) * min(magnitude, HUGE_UNITS * units[j])
        else:
            value = lower[j] if weight > 0.0 else upper[j]
            accumulate(cython.address(margin), cython.address(error), weight * value)
        if not isfinite(value):
            return None
        terms += size * fabs(value)
    return margin + error, terms, doubt
