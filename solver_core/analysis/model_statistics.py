"""Statistics of an unsolved model: its kinds of rows and columns, its magnitudes and its scaling."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.presolve import presolve
from asynplex.solver_core.problem import Problem, matrix_of, to_program

# A double has 16 digits and a verdict needs 9, so a model beyond these limits leaves a solver no margin.
MAX_RATIO = 1e7  # of the largest magnitude to the smallest, within one row or the objective
MAX_MAGNITUDE = 1e7  # a warning needs all of a row or column to be above this, or below its reciprocal
MAX_BOUND = 1e10


class Size(NamedTuple):
    """The dimensions of a model."""

    rows: int
    columns: int
    nonzeros: int


class ModelWarning(NamedTuple):
    """One kind of warning, with the rows or columns that it applies to, worst first.

    `low` and `high` hold the two numbers that show the cause for each of them.
    """

    kind: str
    noun: str  # "row" or "column"
    indices: IndexArray
    low: FloatArray
    high: FloatArray


def size_of_model(problem: Problem) -> Size:
    A = matrix_of(problem)
    return Size(A.rows, A.columns, len(A.value))


def count_by_kind(kinds: dict[str, NDArray[np.bool_]]) -> dict[str, int]:
    """Count the rows or columns of each kind. Each belongs to the first kind whose mask includes it."""
    chosen = np.select(list(kinds.values()), list(range(len(kinds))))
    return dict(zip(kinds, np.bincount(chosen, minlength=len(kinds)).tolist(), strict=True))


def row_kinds(problem: Problem) -> dict[str, int]:
    lower, upper = problem.row_lower, problem.row_upper
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    return count_by_kind(
        {
            "equal": lower == upper,
            "at_most": ~has_lower & has_upper,
            "at_least": has_lower & ~has_upper,
            "ranged": has_lower & has_upper,
            "free": ~has_lower & ~has_upper,
        }
    )


def column_kinds(problem: Problem) -> dict[str, int]:
    lower, upper = problem.col_lower, problem.col_upper
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    return count_by_kind(
        {
            "nonnegative": (lower == 0) & ~has_upper,
            "bounded_below": has_lower & ~has_upper,
            "bounded_above": ~has_lower & has_upper,
            "fixed": lower == upper,
            "boxed": has_lower & has_upper,
            "free": ~has_lower & ~has_upper,
        }
    )


def is_finite_nonzero(sizes: FloatArray) -> NDArray[np.bool_]:
    return (sizes > 0) & (sizes < INFINITE)


def magnitudes(problem: Problem) -> dict[str, tuple[float, float] | None]:
    """The smallest and largest magnitude of each kind of number, leaving out zero and infinity."""
    groups = {
        "matrix": matrix_of(problem).value,
        "costs": problem.c,
        "row_bounds": np.concatenate([problem.row_lower, problem.row_upper]),
        "column_bounds": np.concatenate([problem.col_lower, problem.col_upper]),
    }
    sizes = {name: np.abs(values[is_finite_nonzero(np.abs(values))]) for name, values in groups.items()}
    return {name: (float(x.min()), float(x.max())) if len(x) else None for name, x in sizes.items()}


def after_presolve(problem: Problem) -> tuple[Size, dict[str, int]]:
    """The size of the presolved model, and how many reductions of each kind were made."""
    presolved = presolve(to_program(problem), is_for_dual=lambda _: False)
    if presolved is None:
        return size_of_model(problem), {}
    reduced = presolved.reduced
    return Size(reduced.rows, reduced.columns, len(reduced.value)), presolved.steps


def extremes(lines: IndexArray, sizes: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """The smallest and largest magnitude in each row or column, or NaN for an empty one."""
    smallest, largest = np.full(count, np.nan), np.full(count, np.nan)
    np.fmin.at(smallest, lines, sizes)
    np.fmax.at(largest, lines, sizes)
    return smallest, largest


def find_warnings(problem: Problem) -> list[ModelWarning]:
    A, found = matrix_of(problem), []

    def add_warning(
        kind: str, noun: str, severity: FloatArray, limit: float, low: FloatArray, high: FloatArray
    ) -> None:
        indices = np.flatnonzero(severity > limit).astype(np.int32)
        indices = indices[np.argsort(-severity[indices], kind="stable")]
        if len(indices):
            found.append(ModelWarning(kind, noun, indices, low[indices], high[indices]))

    column_of = np.repeat(np.arange(A.columns, dtype=np.int32), np.diff(A.start))
    for noun, lines, lower, upper in (
        ("row", A.index, problem.row_lower, problem.row_upper),
        ("column", column_of, problem.col_lower, problem.col_upper),
    ):
        smallest, largest = extremes(lines, np.abs(A.value), len(lower))
        with np.errstate(over="ignore"):
            if noun == "row":
                add_warning("wide_span", noun, largest / smallest, MAX_RATIO, smallest, largest)
            add_warning("odd_unit", noun, np.maximum(smallest, 1 / largest), MAX_MAGNITUDE, smallest, largest)
        bounds = np.abs([lower, upper])
        add_warning(
            "huge_bound", noun, np.where(is_finite_nonzero(bounds), bounds, 0).max(0), MAX_BOUND, lower, upper
        )
        add_warning("crossed_bounds", noun, lower - upper, 0, lower, upper)
    costs = np.abs(problem.c)
    priced = np.flatnonzero(is_finite_nonzero(costs))
    if len(priced) and costs[priced].max() > MAX_RATIO * costs[priced].min():
        ends = priced[[costs[priced].argmax(), costs[priced].argmin()]].astype(np.int32)
        found.append(ModelWarning("wide_costs", "column", ends, problem.c[ends], problem.c[ends]))
    return found
