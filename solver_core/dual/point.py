"""The current vertex of the dual method: UPDATE_BASIS. Every iteration actor keeps a copy.

These arrays are by variable: `status`, `cost`, the `reduced` cost, `lower`, `upper`, `value` (0 if it is
basic), and `move`, the direction in which it may enter: 1 up, -1 down, and 0 if it is basic or fixed. Dual
feasibility is `move * reduced >= 0`, to within the tolerance. A cost is shifted whenever that would fail.

The row manager keeps the basic values. Here there is only `rhs`, by row, and the basic values are B⁻¹ `rhs`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.dense_loops import subtract_multiple
from cython.cimports.asynplex.solver_core.simplex.status_loops import find_moves
from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.string import memcpy, memset

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start
    from asynplex.solver_core.sparse.matrix import Matrix
    from asynplex.solver_core.sparse.vector import SparseVector

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = BasisStatus


class DualPoint:
    """The statuses, shifted costs and reduced costs at the current basis."""

    def __init__(self, matrix: Matrix, start: Start) -> None:
        assert start.dual is not None
        self.arena = Arena()
        self.matrix = matrix
        variables = self.matrix.variables
        self.status = self.arena.load_ints(start.status, variables, 0, STATUSES)
        self.basic = self.arena.load_ints(start.basic, self.matrix.rows, 0, variables)
        self.cost = self.arena.load_doubles(start.dual.cost, variables)
        self.lower = self.arena.borrow_doubles(start.dual.lower, variables)
        self.upper = self.arena.borrow_doubles(start.dual.upper, variables)
        self.reduced = self.arena.load_doubles(start.reduced_cost, variables)
        self.value = self.arena.load_doubles(start.value, variables)
        self.move = cython.cast(cython.p_schar, self.arena.allocate(variables, False))
        self.rhs = self.arena.blank_doubles(self.matrix.rows)
        self.tolerance = start.settings.dual_tolerance
        self.gain = 0.0  # by how much the objective has risen since the start, with the shifted costs
        with cython.nogil:
            # `free` counts the nonbasic variables with no bound, whose `move` is set for each pivot row.
            self.free = find_moves(self.move, self.status, self.lower, self.upper, variables)
            for position in range(self.matrix.rows):
                self.value[self.basic[position]] = 0.0
            self.compute_rhs()

    def set_status(self, j: int, status: int) -> None:
        self.status[j] = status
        self.move[j] = (1 - 2 * (status == AT_UPPER)) * ((status != BASIC) & (self.lower[j] < self.upper[j]))

    def set_value(self, j: int, value: float) -> None:
        step, self.value[j] = value - self.value[j], value
        if step != 0.0:
            for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                self.rhs[self.matrix.index[e]] -= step * self.matrix.value[e]

    def check(self, change: Change) -> int:
        """Refuse a change that does not lead on from this basis: it may have come from another machine."""
        rows, variables = self.matrix.rows, self.matrix.variables
        valid = 0 <= change.entering < variables and AT_LOWER <= change.leaving_status <= AT_UPPER
        if change.position < 0:
            valid = valid and change.leaving == -1
        else:
            valid = valid and change.position < rows and self.basic[change.position] == change.leaving
            valid = valid and self.status[change.entering] != BASIC and change.row is not None
        if not valid:
            raise ValueError(f"{change!r} does not apply to the current basis")
        change.column.expect(rows, 1)
        if change.row is not None and not (change.row.is_dense and change.row.size == variables):
            change.row.expect(variables, 1)
        if change.flips is not None:
            change.flips.expect(variables, 1)
        return 0

    def apply(self, change: Change) -> float:
        """Move to the next basis. Returns the work done."""
        if change.position < 0 or change.row is None:
            return 0.0
        entering, leaving, step, reduced = change.entering, change.leaving, change.dual_step, self.reduced
        index, rate, work = change.row.index, change.row.value, 60.0
        self.gain += reduced[entering] * change.step
        if change.flips is not None:
            for k in range(change.flips.count):
                self.gain += reduced[change.flips.index[k]] * change.flips.value[k]
        if step != 0.0 and change.row.is_dense:
            subtract_multiple(reduced, step, rate, change.row.count)
            work += 0.2 * change.row.count
        elif step != 0.0:
            for k in range(change.row.count):
                reduced[index[k]] -= step * rate[k]
            work += 0.8 * change.row.count
        self.cost[entering] -= reduced[entering]  # rounding, or a wrong sign that Harris's test let stand
        reduced[entering], reduced[leaving] = 0.0, -step
        if change.flips is not None:
            for k in range(change.flips.count):
                j = change.flips.index[k]
                self.set_status(j, AT_UPPER if change.flips.value[k] > 0.0 else AT_LOWER)
                self.set_value(j, self.upper[j] if change.flips.value[k] > 0.0 else self.lower[j])
            work += 20.0 * change.flips.count
        self.free -= self.status[entering] == AT_ZERO
        self.set_status(entering, BASIC)
        self.set_value(entering, 0.0)
        self.set_status(leaving, change.leaving_status)
        self.set_value(
            leaving, self.upper[leaving] if self.status[leaving] == AT_UPPER else self.lower[leaving]
        )
        self.basic[change.position] = entering
        return work

    def refresh_costs(self, factorisation: BasisFactorisation, duals: SparseVector) -> float:
        """Updated reduced costs drift, so compute them from the costs again. Returns the work."""
        for position in range(self.matrix.rows):
            duals.value[position] = self.cost[self.basic[position]]
        duals.reindex()
        work = factorisation.btran(duals)
        for j in range(self.matrix.variables):
            if self.move[j]:
                reduced = self.cost[j] - column_product(self.matrix, j, duals.value)
                if self.move[j] * reduced < -self.tolerance or self.status[j] == AT_ZERO:
                    kept = 0.0 if self.status[j] == AT_ZERO else self.move[j] * self.tolerance * (1 + j % 7)
                    self.cost[j], reduced = self.cost[j] + kept - reduced, kept
                self.reduced[j] = reduced
        return work + self.matrix.nonzeros + 3.0 * self.matrix.variables

    def compute_rhs(self) -> None:
        memset(self.rhs, 0, 8 * self.matrix.rows)
        self.matrix.add_times(self.value, self.rhs, False)
        for i in range(self.matrix.rows):
            self.rhs[i] = -self.rhs[i]

    def solve_values(self, factorisation: BasisFactorisation, values: SparseVector) -> float:
        """The basic values, by position. Returns the work."""
        memcpy(values.value, self.rhs, 8 * self.matrix.rows)
        values.reindex()
        return factorisation.ftran(values)

    def costs(self) -> FloatArray:
        """The shifted costs, by variable."""
        return self.arena.export_doubles(self.cost, self.matrix.variables)
