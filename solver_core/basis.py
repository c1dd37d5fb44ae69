"""A simplex basis, as users hold it."""

from dataclasses import dataclass
from enum import IntEnum

from asynplex.solver_core.arrays import StatusArray


class BasisStatus(IntEnum):
    """Where a column, or a row's activity, stands. Kernels rely on these numbers."""

    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = 2
    AT_ZERO = 3  # free and nonbasic


@dataclass(frozen=True, eq=False)
class Basis:
    """The `BasisStatus` of every column and row."""

    col_status: StatusArray
    row_status: StatusArray
