"""The barrier method's own scaling: rows and columns are divided in turn by the mean size of their entries.

The iterations hardly depend on the scaling, but the starting point does, since it gives all variables like
sizes. The simplex method's scaling goes by a line's extreme entries, so that a few tiny ones can leave some
variables a million times larger than the rest. On one energy model, that more than tripled the
iterations.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import fabs

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.sparse.matrix import Matrix

PASSES = 10
LARGEST_UNIT = 1e8


def mean_balancing_units(matrix: Matrix) -> FloatArray:
    """For each column and each row's activity, its present value over its rescaled one."""
    scratch, start, index, value = Arena(), matrix.start, matrix.index, matrix.value
    unit = scratch.doubles(matrix.variables)
    row_factor, row_sum, row_length = (
        unit + matrix.columns,
        scratch.doubles(matrix.rows),
        scratch.ints(matrix.rows),
    )
    with cython.nogil:
        for e in range(start[matrix.columns]):
            row_sum[index[e]] += fabs(value[e])
            row_length[index[e]] += 1
        for _ in range(PASSES):
            for i in range(matrix.rows):
                row_factor[i], row_sum[i] = inverse_mean(row_sum[i], row_length[i]), 0.0
            for j in range(matrix.columns):
                total = 0.0
                for e in range(start[j], start[j + 1]):
                    total += fabs(value[e]) * row_factor[index[e]]
                unit[j] = factor = inverse_mean(total, start[j + 1] - start[j])
                for e in range(start[j], start[j + 1]):
                    row_sum[index[e]] += fabs(value[e]) * factor
        for i in range(matrix.rows):
            row_factor[i] = 1.0 / row_factor[i]
    return scratch.export_doubles(unit, matrix.variables)


def inverse_mean(total: float, count: int) -> float:
    return min(max(count / total, 1.0 / LARGEST_UNIT), LARGEST_UNIT) if total > 0.0 else 1.0
