"""A simplex basis, as users hold it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import as_floats
from asynplex.solver_core.inputs.scans import matched_statuses, read_only
from asynplex.solver_core.names import Numbering
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray


class BasisStatus(IntEnum):
    """Whether a column or a row is basic, or else which bound it is at. The kernels rely on these numbers."""

    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = 2
    AT_ZERO = 3  # free and nonbasic


STATUSES = len(BasisStatus)
EACH_STATUS = bytes(BasisStatus)
LIGHT_FIELDS = ("col_status", "row_status", "_status", "_numbering")
BASIC, AT_LOWER = BasisStatus.BASIC.value, BasisStatus.AT_LOWER.value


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

    def light(self) -> Basis:
        """An equal basis that takes little memory, for a search that keeps one for each open node.

        A result's basis holds factors and weights for the next solve. This one holds a byte for each column
        and row, and shares the scaling. A solve from it begins with a factorisation.
        """
        basis, fields = object.__new__(Basis), vars(self)
        vars(basis).update({name: fields[name] for name in LIGHT_FIELDS if name in fields})
        if (warm_start := fields.get("_warm_start")) is not None:
            vars(basis)["_warm_start"] = warm_start.scaling_only()
        return basis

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

    def __reduce__(self) -> tuple[object, ...]:
        numbering = vars(self).get("_numbering")
        return Basis, (self.col_status, self.row_status), numbering and {"_numbering": numbering}


def basis_of(status: StatusArray, columns: int) -> Basis:
    """A basis from the solver's own statuses, which need no check. `_status` holds them all."""
    basis, status = object.__new__(Basis), read_only(status.copy())
    vars(basis).update(col_status=status[:columns], row_status=status[columns:], _status=status)
    return basis


def set_numbering(basis: Basis, numbering: tuple[Numbering, Numbering]) -> None:
    """Tell a new basis the serial numbers of its rows and of its columns, so that it can follow edits."""
    vars(basis)["_numbering"] = numbering


def statuses_for(basis: Basis, rows: Numbering, columns: Numbering) -> StatusArray:
    """The status of each column and then each row of a problem. New columns are nonbasic, new rows basic."""
    fields = vars(basis)
    old_rows, old_columns = fields.get("_numbering", (None, None))
    if old_rows is rows and old_columns is columns and "_status" in fields:
        status: StatusArray = fields["_status"]
        return status
    col_status = carried_over(basis.col_status, old_columns, columns, AT_LOWER)
    row_status = carried_over(basis.row_status, old_rows, rows, BASIC)
    if col_status is None or row_status is None:
        raise InputError(
            f"the basis is for {len(basis.row_status)} rows and {len(basis.col_status)} columns, but the "
            f"problem has only {rows.size} and {columns.size}; `result.basis_for(problem)` goes by names"
        )
    return np.concatenate((col_status, row_status))


def carried_over(
    status: StatusArray, old: Numbering | None, new: Numbering, default: int
) -> StatusArray | None:
    """The statuses of the rows, or of the columns, in a new numbering. None if there are too many.

    They go by their serial numbers if the two numberings can have come from one problem. Otherwise they go by
    position, unless there are so many that they must be from before some were removed.
    """
    if old is new:
        return status
    is_rebuilt = old is not None and new.kept is None and len(status) == new.size < old.issued
    if old is not None and old.original == new.original and not is_rebuilt:
        numbers = old.numbers
    elif len(status) <= new.size:
        numbers = new.numbers[: len(status)]
    elif len(status) <= new.issued:
        numbers = np.arange(len(status), dtype=np.int64)
    else:
        return None
    return matched_statuses(status, numbers, new.numbers, default)


def as_statuses(label: str, values: ArrayLike) -> StatusArray:
    return read_only((values if is_valid(values) else checked(label, values)).astype(np.int8))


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
