"""The residuals of a point and of its duals, measured on an LP's own data.

A value outside its column's bounds is first moved onto them, and a dual of the wrong sign to zero. So every
violation shows in a row or in a column's reduced cost, where it is measured in four ways:

- `relative`: over the size of the sum's own terms. No change of units alters this.
- `absolute`: in the program's units, for the values as rounded to doubles.
- `mixed`: over 1 plus that size, as most solvers measure it.
- `scaled`: in the units given. Unlike `relative`, it forgives large terms only the error of a 32-digit sum.

A number that is not finite makes `relative` and `scaled` infinite.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.compensated import accumulate, accumulate_product
from cython.cimports.asynplex.solver_core.verification.sums import Sums, above
from cython.cimports.libc.math import INFINITY, fabs, isfinite
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.numerics.tolerances import ROUNDING
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, StatusArray

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = BasisStatus
BATCH = 256  # columns that are priced at a time


class Residuals:
    """The largest violation on the primal or the dual side, by each of the four measures."""

    def __init__(self) -> None:
        self.arena = Arena()
        self.relative = self.absolute = self.mixed = self.scaled = 0.0

    def note(self, violation: float, rounded: float, size: float, unit: float) -> None:
        if not isfinite(size):
            self.relative = self.scaled = INFINITY
        elif violation > 0.0:
            self.relative = max(self.relative, violation / size)
            self.mixed = max(self.mixed, violation / (1.0 + size))
            self.scaled = max(self.scaled, (violation - ROUNDING * ROUNDING * size) / unit)
        self.absolute = max(self.absolute, rounded)


class PrimalResiduals(Residuals):
    """The violations of the point `high + low`.

    `value` is that point as checked, with its rows' activities.
    """

    def __init__(
        self, program: LinearProgram, status: StatusArray, high: FloatArray, low: FloatArray, unit: FloatArray
    ) -> None:
        Residuals.__init__(self)
        self.matrix = program.matrix
        count = self.matrix.variables
        self.state = self.arena.load_ints(status, count, 0, STATUSES)
        self.lower = self.arena.borrow_doubles(program.lower, count)
        self.upper = self.arena.borrow_doubles(program.upper, count)
        self.cost = self.arena.borrow_doubles(program.cost, self.matrix.columns)
        self.unit = self.arena.borrow_doubles(unit, count)
        self.x = self.arena.new_array(count)
        self.value = self.arena.newest
        memcpy(self.x, self.arena.borrow_doubles(high, count), 8 * self.matrix.columns)
        self.rows = Sums(self.matrix, self.matrix.rows)
        rest = self.arena.blank_doubles(self.matrix.columns)
        memcpy(rest, self.arena.borrow_doubles(low, count), 8 * self.matrix.columns)
        offset = cython.cast(cython.double, program.offset)
        with cython.nogil:
            self.check_columns(rest, offset)
            self.rows.add_up_rows(self.x, rest, self.matrix.columns)
            self.check_rows()

    def check_columns(self, rest: Doubles, offset: float) -> None:
        """Also finds the `objective`.

        `objective_size` is the smaller of its sizes with and without the offset.
        """
        total = cython.declare(cython.double, 0.0)
        error = cython.declare(cython.double, 0.0)
        x, lower, upper, cost = self.x, self.lower, self.upper, self.cost
        for j in range(self.matrix.columns):
            under, over = (x[j] - lower[j]) + rest[j] < 0.0, (x[j] - upper[j]) + rest[j] > 0.0
            if not isfinite(x[j]) or lower[j] > upper[j]:
                self.relative = self.scaled = INFINITY
            elif under or over:
                x[j], rest[j] = lower[j] if under else upper[j], 0.0
            if (x[j] != 0.0) & (cost[j] != 0.0):
                accumulate_product(cython.address(total), cython.address(error), cost[j], x[j])
                error += cost[j] * rest[j]
        self.objective_size = fabs(total + error)
        accumulate(cython.address(total), cython.address(error), offset)
        self.objective = total + error
        self.objective_size = min(self.objective_size, fabs(self.objective))

    def check_rows(self) -> None:
        for i in range(self.matrix.rows):
            j = self.matrix.columns + i
            self.x[j] = self.rows.high[i]
            under, over = -above(self.rows, i, self.lower[j]), above(self.rows, i, self.upper[j])
            violation = max(under, over)
            rounded = max(under + self.rows.rest[i], over - self.rows.rest[i])
            bound = 0.0 if violation <= 0.0 else self.lower[j] if under > over else self.upper[j]
            self.note(violation, rounded, self.rows.size[i] + fabs(bound), self.unit[j])


class DualResiduals(Residuals):
    """The violations of the row duals `high + low`. A reduced cost's unit is `cost_unit` over its variable's.

    `gap` bounds the difference between the point's objective and the duals', with each row's miss priced by
    its dual. `terms` is the size of the terms in the two objectives.
    """

    def __init__(self, point: PrimalResiduals, high: FloatArray, low: FloatArray, cost_unit: float) -> None:
        Residuals.__init__(self)
        self.point = point
        self.gap = self.terms = 0.0
        matrix = self.point.matrix
        self.reduced = self.arena.new_array(matrix.variables)
        self.reduced_cost = self.arena.newest
        self.sums = Sums(matrix, min(BATCH, matrix.columns))
        self.unclear = self.arena.blank_ints(min(BATCH, matrix.columns))
        duals, rest = self.arena.load_doubles(high, matrix.rows), self.arena.load_doubles(low, matrix.rows)
        unit = cython.cast(cython.double, cost_unit)
        with cython.nogil:
            self.check_rows(duals, rest)
            for batch in range((matrix.columns + BATCH - 1) // BATCH):
                first, count = batch * BATCH, min(BATCH, matrix.columns - batch * BATCH)
                self.sums.price(cython.NULL, first, count, self.point.cost, duals, rest)
                self.check_columns(first, count, unit)

    def wrong_part(self, j: int, reduced: float) -> float:
        """The size of a reduced cost, if its variable's place does not allow that sign."""
        state = self.point.state[j]
        if state != BASIC and self.point.lower[j] == self.point.upper[j]:
            return 0.0
        return 0.0 if state == (AT_LOWER if reduced > 0.0 else AT_UPPER) else fabs(reduced)

    def check_rows(self, duals: Doubles, rest: Doubles) -> None:
        for i in range(self.point.matrix.rows):
            j = self.point.matrix.columns + i
            if not isfinite(duals[i]):
                self.relative = self.scaled = INFINITY
            elif duals[i] == 0.0 or self.wrong_part(j, duals[i]) > 0.0:
                duals[i] = rest[i] = 0.0
            else:
                bound = self.point.lower[j] if duals[i] > 0.0 else self.point.upper[j]
                self.gap += fabs(duals[i] * above(self.point.rows, i, bound))
                self.terms += fabs(duals[i]) * self.point.rows.size[i]
            self.reduced[j] = duals[i]

    def pass_clear_columns(self, first: int, count: int) -> int:
        """Store the reduced costs from `sums`. List those that need a closer look, and return how many.

        Most columns are at their lower bounds, with a reduced cost that is clearly positive or has no terms.
        They come in no order that the processor could predict, so this pass has no branch.
        """
        x, lower, state = self.point.x + first, self.point.lower + first, self.point.state + first
        cost, stored, unclear = self.point.cost + first, self.reduced + first, self.unclear
        terms, rounding, at_lower, listed = self.terms, ROUNDING, AT_LOWER, 0
        for k in range(count):
            reduced, size = above(self.sums, k, 0.0), self.sums.size[k]
            terms += fabs(cost[k] * x[k])
            is_positive = (reduced > rounding * size) & (self.sums.high[k] > 0.0)
            is_clear = (is_positive & (state[k] == at_lower) & (x[k] == lower[k])) | (size == 0.0)
            stored[k], unclear[listed] = reduced, k
            listed += not is_clear
        self.terms = terms
        return listed

    def check_columns(self, first: int, count: int, cost_unit: float) -> None:
        """Those whose reduced costs are in `sums`."""
        for u in range(self.pass_clear_columns(first, count)):
            k = self.unclear[u]
            j = first + k
            reduced, size, x = self.reduced[j], self.sums.size[k], self.point.x[j]
            wrong, rounded = self.wrong_part(j, reduced), self.wrong_part(j, self.sums.high[k])
            if wrong != 0.0 or rounded != 0.0 or not isfinite(size):
                self.note(wrong, rounded, size, cost_unit / self.point.unit[j])
            # A reduced cost is a promise about the bound that it points to. Mere rounding promises nothing,
            # however far away that bound is.
            bound = self.point.lower[j] if reduced > 0.0 else self.point.upper[j]
            if isfinite(bound) and fabs(reduced) > ROUNDING * size:
                self.gap += fabs(reduced * (x - bound))
            elif self.point.state[j] == BASIC:
                self.gap += fabs(reduced * x)
            is_zero = self.point.state[j] == BASIC or fabs(reduced) <= ROUNDING * ROUNDING * size
            self.reduced[j] = 0.0 if is_zero else reduced
