"""Proofs of the three verdicts, from a program's own data. They trust no factorisation and no scaling."""

from collections.abc import Iterator

import numpy as np

from asynplex.solver_core.arrays import FloatArray
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.program import LinearProgram, Vertex
from asynplex.solver_core.tolerances import CANCELLED, FEASIBLE, GAP, NOISE, OPTIMAL, ROUNDING


def has_crossed_bounds(program: LinearProgram) -> bool:
    """Whether some lower bound exceeds its upper bound by more than rounding can explain."""
    return bool((program.lower - program.upper > FEASIBLE * (1.0 + np.abs(program.upper))).any())


def with_activities(program: LinearProgram, x: FloatArray, absolute: bool = False) -> FloatArray:
    """The columns' values followed by the rows' activities, or the size of the terms in each."""
    activities = program.matrix.times(np.concatenate([x, np.zeros(program.rows)]), absolute)
    return np.concatenate([np.abs(x) if absolute else x, activities])


def is_feasible(program: LinearProgram, x: FloatArray) -> bool:
    values = with_activities(program, x)
    excess = np.maximum(program.lower - values, values - program.upper)
    if excess.max(initial=0.0) <= FEASIBLE:  # as it nearly always is
        return True
    nearest = np.minimum(np.maximum(values, program.lower), program.upper)
    allowed = FEASIBLE * (1.0 + np.abs(nearest)) + ROUNDING * with_activities(program, x, absolute=True)
    return bool((excess <= allowed).all())


def feasible_vertex(program: LinearProgram, vertex: Vertex) -> Vertex | None:
    """The vertex if it is feasible, with its columns moved inside their bounds if the rows allow that."""
    inside = np.minimum(np.maximum(vertex.value, program.lower), program.upper)
    for value in (inside, vertex.value):
        if is_feasible(program, value[: program.columns]):
            return Vertex(vertex.status, value, vertex.reduced_cost)
    return None


def has_optimal_duals(program: LinearProgram, vertex: Vertex) -> bool:
    """Whether the row duals prove that no feasible point is better than this vertex."""
    x, duals = vertex.value[: program.columns], vertex.reduced_cost[program.columns :]
    cost = program.cost_by_variable
    reduced = cost - program.matrix.transposed_times(duals)
    size = np.abs(reduced)
    noise = ROUNDING * (1.0 + program.matrix.transposed_times(duals, absolute=True))
    negligible = size <= OPTIMAL * (1.0 + np.abs(cost)) + noise

    # Each reduced cost is a promise about the bound that it points away from. Mere rounding promises nothing,
    # however far away that bound is.
    bound = np.where(reduced > 0.0, program.lower, program.upper)
    binding = np.isfinite(bound) & (vertex.status != int(BasisStatus.BASIC)) & (size > noise)
    gap = reduced[binding] @ (vertex.value[binding] - bound[binding])
    return bool((binding | negligible).all() and abs(gap) <= GAP * (1.0 + abs(program.cost @ x)))


def tidied(vector: FloatArray) -> Iterator[FloatArray]:
    """The vector over its largest entry, with ever more of its smallest entries taken for rounding error."""
    if vector.any():
        vector = vector / np.abs(vector).max()
        for noise in NOISE:
            yield np.where(np.abs(vector) > noise, vector, 0.0)


def farkas_vector(program: LinearProgram, y: FloatArray) -> FloatArray | None:
    """`y` tidied, if it proves infeasibility: within the bounds, `y @ (A x - r)` is always negative."""
    rows = slice(program.columns, None)
    usable = np.isfinite(np.where(y > 0.0, program.lower[rows], program.upper[rows]))
    for tidy in tidied(np.where(usable, y, 0.0)):
        weight, sizes = (program.matrix.transposed_times(tidy, absolute) for absolute in (False, True))
        bound = np.where(weight > 0.0, program.upper, program.lower)
        cancelled = np.abs(weight) <= np.where(np.isfinite(bound), ROUNDING, CANCELLED) * sizes
        terms = weight[~cancelled] * bound[~cancelled]
        if terms.sum() < -ROUNDING * np.abs(terms).sum():
            return tidy
    return None


def improving_ray(program: LinearProgram, direction: FloatArray) -> FloatArray | None:
    """`direction` tidied, if the objective falls along it and no bound is ever met."""
    columns = slice(program.columns)
    ahead = np.where(direction > 0.0, program.upper[columns], program.lower[columns])
    for tidy in tidied(np.where(np.isinf(ahead), direction, 0.0)):
        rates, sizes = (with_activities(program, tidy, absolute) for absolute in (False, True))
        open_ended = np.isinf(np.where(rates > 0.0, program.upper, program.lower))
        unblocked = (open_ended | (np.abs(rates) <= CANCELLED * sizes)).all()
        if unblocked and program.cost @ tidy < -ROUNDING * (np.abs(program.cost) @ np.abs(tidy)):
            return tidy
    return None
