"""Builds a `Problem` from another tool's model, keeping that tool's conventions and names."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.inputs.scans import first_non_finite
from asynplex.solver_core.names import Namer
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem, matrix_of, to_program

Bounds = tuple[ArrayLike, ArrayLike]

# A constraint with no variables may be violated by this much, since its terms were cancelled before they
# reached us.
EMPTY_ROW_TOLERANCE = 1e-9
ENTRY = re.compile(r"(A|c|(?:row|col)_(lower|upper))\[(\d+)(?:, (\d+))?\]")  # how `Problem`'s errors begin
COLUMN = re.compile(r"column 'C(\d+)'")


def build(
    c: ArrayLike, A: Any, rows: Bounds, columns: Bounds, row: Namer, column: Namer, **more: Any
) -> Problem:
    """Make a problem from the SciPy sparse matrix `A`. `row` and `column` supply the names for any error."""
    try:
        problem = Problem(c, A, *cross_impossible_bounds(*rows), *cross_impossible_bounds(*columns), **more)
    except InputError as error:
        raise InputError(ENTRY.sub(lambda match: describe_entry(match, row, column), str(error), 1)) from None
    check_infinite_costs(problem, column)
    return with_empty_rows_relaxed(problem)


def with_empty_rows_relaxed(problem: Problem) -> Problem:
    """Move each bound of a row with no entries to zero, if it excludes zero only by rounding."""
    lower, upper = problem.row_lower, problem.row_upper
    violation = np.maximum(lower, -upper)
    is_relaxed = (violation > 0) & (violation <= EMPTY_ROW_TOLERANCE)
    if not is_relaxed.any():
        return problem
    is_relaxed[matrix_of(problem).index] = False
    return problem.replace(
        row_lower=np.where(is_relaxed, np.minimum(lower, 0), lower),
        row_upper=np.where(is_relaxed, np.maximum(upper, 0), upper),
    )


def check_infinite_costs(problem: Problem, column: Namer) -> None:
    """Raise the error that a solve would for an infinite cost with no bound, but with the tool's own name."""
    if first_non_finite(problem.c) is not None:
        try:
            to_program(problem)
        except InputError as error:
            raise InputError(COLUMN.sub(lambda name: column(int(name[1])), str(error), 1)) from None


def cross_impossible_bounds(lower: ArrayLike, upper: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Replace a pair of bounds by a crossed pair if the lower is +inf or the upper is -inf.

    `Problem` refuses such bounds, but other solvers report the model as infeasible.
    """
    lower, upper = np.asarray(lower, float), np.asarray(upper, float)
    impossible = (lower >= INFINITE) | (upper <= -INFINITE)
    if not impossible.any():
        return lower, upper
    return np.where(impossible, 1.0, lower), np.where(impossible, 0.0, upper)


def describe_entry(match: re.Match[str], row: Namer, column: Namer) -> str:
    argument, side, first, second = match.groups()
    if argument == "A":
        return f"the coefficient of {column(int(second))} in {row(int(first))}"
    if argument == "c":
        return f"the cost of {column(int(first))}"
    return f"the {side} bound of {(row if argument.startswith('row') else column)(int(first))}"
