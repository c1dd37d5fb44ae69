"""The statuses of the variables, which is all that the invert actor and the selection manager need of a
basis.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import IndexArray, StatusArray
    from asynplex.solver_core.simplex.start import Start
    from asynplex.solver_core.sparse.packed_vector import PackedVector

BASIC, AT_LOWER, AT_UPPER = BasisStatus.BASIC, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER


class BasisRecord:
    """The basic variables and the statuses, kept up to date from the basis changes.

    `basis` counts all changes so far, and `iterations` counts them without the rejected pivots.
    """

    def __init__(self, start: Start) -> None:
        self.arena = Arena()
        self.rows, self.variables = len(start.basic), len(start.status)
        self.status = self.arena.load_ints(start.status, self.variables, 0, STATUSES)
        self.basic = self.arena.load_ints(start.basic, self.rows, 0, self.variables)
        self.basis = self.iterations = 0

    def apply(
        self, entering: int, leaving: int, position: int, leaving_status: int, flips: PackedVector | None
    ) -> None:
        """Follow a `Change` with these fields."""
        if not (0 <= entering < self.variables and leaving < self.variables and position < self.rows):
            raise ValueError(f"column {entering} cannot replace column {leaving} at position {position}")
        self.basis += 1
        if flips is not None:
            flips.expect(self.variables, 1)
            for k in range(flips.count):
                self.status[flips.index[k]] = AT_UPPER if flips.value[k] > 0.0 else AT_LOWER
        if leaving >= 0:
            self.iterations += 1
            self.status[leaving] = leaving_status
        if position >= 0:
            self.status[entering] = BASIC
            self.basic[position] = entering

    def statuses(self) -> StatusArray:
        return self.arena.export_statuses(self.status, self.variables)

    def basic_variables(self) -> IndexArray:
        return self.arena.export_ints(self.basic, self.rows)
