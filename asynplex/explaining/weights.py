"""The weights of a repair, which are the cost of moving each limit by one, read from a caller's arguments."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asynplex.result import places
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import as_floats
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem

Weights = ArrayLike | Mapping[Any, ArrayLike] | None


def as_weights(problem: Problem, weight: float, row_weights: Weights, col_weights: Weights) -> FloatArray:
    """An array of shape (2, columns + rows): the weights of the lower limits, and those of the upper."""
    default = as_pair("weight", weight)
    columns = axis_weights("col_weights", col_weights, problem.col_names, "column", default)
    return np.concatenate(
        [columns, axis_weights("row_weights", row_weights, problem.row_names, "row", default)]
    ).T


def axis_weights(label: str, given: Any, names: Sequence[str], noun: str, default: FloatArray) -> FloatArray:
    weights = np.tile(default, (len(names), 1))
    if hasattr(given, "items"):  # a mapping or a pandas Series
        entries = list(given.items())
        for position, (key, value) in zip(
            places([key for key, _ in entries], names, noun), entries, strict=True
        ):
            weights[position] = as_pair(f"{label}[{key!r}]", value)
    elif given is not None:
        array = as_positive(label, given)
        if array.shape not in ((), (len(names),), (len(names), 2)):
            raise InputError(
                f"{label} has shape {array.shape}, but must be a number, a mapping by name, "
                f"or a number or a pair for each of the {len(names)} {noun}s"
            )
        weights[:] = array[:, None] if array.ndim == 1 else array
    return weights


def as_pair(label: str, value: Any) -> FloatArray:
    array = as_positive(label, value)
    if array.shape not in ((), (2,)):
        raise InputError(f"{label} must be a number, or a pair for the lower and the upper limit")
    return np.broadcast_to(array, 2)


def as_positive(label: str, values: Any) -> FloatArray:
    array = as_floats(label, values)
    for bad in array[~(array > 0.0)]:
        raise InputError(f"{label} must be above 0, or inf for a limit that may not move, not {bad:g}")
    return array
