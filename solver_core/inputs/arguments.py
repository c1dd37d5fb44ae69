"""Turn what callers pass into private, read-only float arrays, or say what is wrong with it.

`label` is always the argument's name, for messages.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs import scans
from asynplex.solver_core.inputs.scans import filled, first_non_finite, normalise_bounds, read_only
from asynplex.solver_core.numerics.arrays import FloatArray

INFINITE = scans.INFINITE
INFINITE_COST = 1e30  # an infinite cost is stored as this, so that files can hold it and 0 * cost is 0
FLOAT = np.dtype(np.float64)

Keys = Sequence[object] | None  # what messages call the entries, or None to use their indices


def as_floats(label: str, values: Any) -> FloatArray:
    """Copy real numbers, in any shape, into a new array."""
    if type(values) is np.ndarray and values.dtype is FLOAT:
        return values.copy()
    if hasattr(values, "tocsc"):
        values = values.toarray()
    if hasattr(values, "_mask") and np.any(values._mask):
        raise InputError(f"{label} has masked entries; fill them first")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{label} is ragged: its rows differ in length") from None
    if array.dtype.kind not in "biufO":
        raise InputError(f"{label} must hold real numbers, not {array.dtype.name} values")
    if array.dtype.kind != "O" and array.itemsize <= 8:
        return array.astype(FLOAT, "C")
    try:
        with np.errstate(over="ignore"):
            return np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{label} must hold real numbers: {error}") from None


def as_vector(label: str, values: ArrayLike, length: int, unit: str) -> FloatArray:
    """An array of one number for each `unit` ("row" or "column"), from that many numbers or from a scalar."""
    if isinstance(values, float):
        return filled(length, values)
    array = as_floats(label, values)
    if array.shape == (length,):
        return array
    if array.ndim == 0:
        return array.repeat(length)
    if array.shape not in ((length, 1), (1, length)):
        found = f"{len(array)} entries" if array.ndim == 1 else f"shape {array.shape}"
        raise InputError(f"{label} has {found}, but A has {length} {unit}{'s' * (length != 1)}")
    return array.flatten()


def entry_name(label: str, position: int, keys: Keys) -> str:
    return f"{label}[{position if keys is None else keys[position]!r}]"


def non_finite_error(position: str, value: float) -> InputError:
    if np.isnan(value):
        return InputError(f"{position} is NaN (or None), not a number")
    return InputError(f"{position} is {value:g}, but must be finite (below {INFINITE:g} in size)")


def as_costs(label: str, values: ArrayLike, length: int, keys: Keys = None) -> FloatArray:
    """Check a vector of costs. A cost of magnitude `INFINITE` or more fixes its column at a bound."""
    costs = as_vector(label, values, length, "column")
    if first_non_finite(costs) is not None:
        if (missing := np.isnan(costs)).any():
            raise non_finite_error(entry_name(label, int(missing.argmax()), keys), np.nan)
        np.nan_to_num(costs, copy=False, posinf=INFINITE_COST, neginf=-INFINITE_COST)
    return read_only(costs)


def as_bounds(
    label: str, values: ArrayLike, length: int, unit: str, absent: float, keys: Keys = None
) -> FloatArray:
    """Check a vector of bounds: lower bounds if `absent` is -inf, and upper bounds if it is +inf."""
    bounds = as_vector(label, values, length, unit)
    if (i := normalise_bounds(bounds, absent)) is not None:
        found = "NaN (or None)" if np.isnan(bounds[i]) else f"{-absent:+}, which no number can meet"
        raise InputError(f"{entry_name(label, i, keys)} is {found}; for no bound use {absent:+}")
    return read_only(bounds)


def as_scalar(label: str, value: float) -> float:
    array = as_floats(label, value)
    if array.ndim:
        raise InputError(f"{label} must be a single number, not an array of shape {array.shape}")
    if first_non_finite(array.reshape(1)) is not None:
        raise non_finite_error(label, float(array))
    return float(array) + 0.0  # never -0.0


def as_flag(label: str, value: bool) -> bool:
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise InputError(f"{label} must be True or False, not {value!r}")
    return bool(value)
