"""A simplex basis, as users hold it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import as_floats
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray


class BasisStatus(IntEnum):
    """Whether a column or a row is basic, or else which bound it is at. The kernels rely on these numbers."""

    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = 2
    AT_ZERO = 3  # free and nonbasic


STATUSES = len(BasisStatus)
EACH_STATUS = bytes(BasisStatus)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Basis:
    """The `BasisStatus` of every column and row, in read-only arrays.

    Any number of them may be basic: the solver repairs a basis that it starts from.
    """

    col_status: StatusArray
    row_status: StatusArray

    def __init__(self, col_status: ArrayLike, row_status: ArrayLike) -> None:
        vars(self).update(
            col_status=as_statuses("col_status", col_status),
            row_status=as_statuses("row_status", row_status),
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Basis):
            return NotImplemented
        return np.array_equal(self.col_status, other.col_status) and np.array_equal(
            self.row_status, other.row_status
        )

    def __hash__(self) -> int:
        return hash((self.col_status.tobytes(), self.row_status.tobytes()))

    def __repr__(self) -> str:
        columns, rows = (
            f"{np.count_nonzero(status == BasisStatus.BASIC):,} of {len(status):,}"
            for status in (self.col_status, self.row_status)
        )
        return f"<Basis: {columns} columns and {rows} rows basic>"

    def __reduce__(self) -> tuple[type[Basis], tuple[StatusArray, StatusArray]]:
        return Basis, (self.col_status, self.row_status)


def as_statuses(label: str, values: ArrayLike) -> StatusArray:
    statuses = (values if is_valid(values) else checked(label, values)).astype(np.int8)
    statuses.flags.writeable = False
    return statuses


def is_valid(values: ArrayLike) -> TypeGuard[StatusArray]:
    """Whether this is already an array of statuses. It is a fast path for the solver's own arrays."""
    if type(values) is not np.ndarray or values.dtype != np.int8 or values.ndim != 1:
        return False
    return not values.tobytes().translate(None, EACH_STATUS)


def checked(label: str, values: ArrayLike) -> FloatArray:
    numbers = as_floats(label, values)
    if numbers.ndim != 1:
        raise InputError(f"{label} must have one dimension, but has shape {numbers.shape}")
    if numbers.size and np.asarray(values).dtype == bool:
        raise InputError(f"{label} must hold BasisStatus values, not True and False")
    known = numbers == np.minimum(np.abs(np.rint(numbers)), STATUSES - 1)
    if not known.all():
        i = known.argmin()
        choices = ", ".join(f"{status.value} ({status.name})" for status in BasisStatus)
        raise InputError(f"{label}[{i}] is {numbers[i]:g}, but a BasisStatus is one of {choices}")
    return numbers
