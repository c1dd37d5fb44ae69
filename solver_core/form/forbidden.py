"""A cost of 1e20 or more in size forbids its column to leave the bound at which it is cheapest.

The solver never sees such a cost, beside which all others would round to nothing: it sees a fixed column.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.form.scaling import largest_finite
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.numerics.arrays import FloatArray


def without_forbidden(program: LinearProgram, name_of: Callable[[int], str]) -> LinearProgram:
    """The program with those columns fixed, and what they cost there in its offset."""
    if largest_finite(program.cost) < INFINITE:
        return program
    columns = np.flatnonzero(np.abs(program.cost) >= INFINITE)
    cost, lower, upper = program.cost.copy(), program.lower.copy(), program.upper.copy()
    stays_at = np.where(cost[columns] > 0.0, lower[columns], upper[columns])
    for j in columns[np.isinf(stays_at)]:
        raise InputError(
            f"column {name_of(j)!r} has a cost of {abs(cost[j]):g} in size, which keeps it at its best "
            f"bound, but it has no {'lower' if cost[j] > 0.0 else 'upper'} bound"
        )
    # Bounds that are crossed must stay so.
    lower[columns] = np.maximum(lower[columns], stays_at)
    upper[columns] = np.minimum(upper[columns], stays_at)
    with np.errstate(over="ignore", invalid="ignore"):
        terms = cost[columns] * stays_at
        offset = program.offset + float(terms.sum())
    if not np.isfinite(offset):
        j = columns[np.abs(terms).argmax()]
        raise InputError(
            f"the objective overflows: column {name_of(j)!r} has a cost of {abs(cost[j]):g} in size"
        )
    cost[columns] = 0.0
    return replace(program, cost=cost, lower=lower, upper=upper, offset=offset)


def with_forbidden(cost: FloatArray, sense: float, vertex: Vertex) -> Vertex:
    """A vertex of that program, with the prices and statuses that the true costs give its fixed columns.

    Those costs are `sense` times `cost`.
    """
    if largest_finite(cost) < INFINITE:
        return vertex
    cost = sense * cost
    columns = np.flatnonzero(np.abs(cost) >= INFINITE)
    status, reduced_cost = vertex.status.copy(), vertex.reduced_cost.copy()
    reduced_cost[columns] += cost[columns]
    nonbasic = columns[status[columns] != BasisStatus.BASIC]
    status[nonbasic] = np.where(cost[nonbasic] > 0.0, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER)
    return Vertex(status, vertex.value, reduced_cost)
