"""How good the point is at which a solve ended without an optimum. No verdict rests on this."""

import numpy as np

from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import ROUNDING, STOPPED
from asynplex.solver_core.verification.sums import activities


def nearly_feasible(program: LinearProgram, vertex: Vertex) -> Vertex | None:
    """The vertex with its columns moved within their bounds, if the rows then nearly hold."""
    columns, rows = slice(program.columns), slice(program.columns, None)
    if not np.isfinite(vertex.value).all() or (program.lower > program.upper)[columns].any():
        return None
    x = np.clip(vertex.value[columns], program.lower[columns], program.upper[columns])
    activity, size = activities(program.matrix, x)
    _, reach = activities(program.matrix, np.full(len(x), np.abs(x).max(initial=0.0)))
    nearest = np.clip(activity, program.lower[rows], program.upper[rows])
    allowed = STOPPED * (np.abs(nearest) + np.minimum(reach, 1.0)) + ROUNDING * size
    if (np.maximum(program.lower[rows] - activity, activity - program.upper[rows]) <= allowed).all():
        return Vertex(vertex.status, np.concatenate([x, activity]), vertex.reduced_cost)
    return None


def largest_violation(program: LinearProgram, x: FloatArray) -> float:
    """The most by which a column or a row is outside its bounds."""
    value = np.concatenate([x, activities(program.matrix, x)[0]])
    if not np.isfinite(value).all():
        return np.inf
    return float(np.maximum(program.lower - value, value - program.upper).max(initial=0.0))
