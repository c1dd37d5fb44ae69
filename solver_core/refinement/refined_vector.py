"""A basis's values or duals to twice the usual digits, by iterative refinement with exact residuals.

Each item is `high + low`. Many that should be zero are not, and a row that holds nothing else would look
wholly violated. So two error estimates say what may be taken for zero. `noise` is the error that refinement
itself leaves. `sensitivity` is how far the item moves when each equation is disturbed at random by the size
of its own terms: times the unit roundoff, it is what the rounding of the data can make of a zero.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.compensated import accumulate, normalise
from cython.cimports.asynplex.solver_core.numerics.draws import next_draw
from cython.cimports.asynplex.solver_core.numerics.intrinsics import zero_unless
from cython.cimports.asynplex.solver_core.verification.sums import Sums, above
from cython.cimports.libc.math import INFINITY, fabs

from asynplex.solver_core.numerics.tolerances import LAST_CORRECTION, NOISE_FACTOR, ROUNDING
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray
    from asynplex.solver_core.simplex.fresh import FreshBasis

STEPS = 20  # at most. Each gains the digits that the basis's condition leaves of 16
RESIDUAL_SCALE = 2.0**300  # raises a residual far above what FTRAN and BTRAN drop


class RefinedVector:
    """A refined solution: the values by variable that meet the rows, with the nonbasic ones as in `given`.

    Or, if `transposed`, the duals by row under which the basic variables' costs in `given` reduce to zero.
    """

    def __init__(self, fresh: FreshBasis, given: FloatArray, transposed: bool = False) -> None:
        self.arena = Arena()
        self.fresh = fresh
        self.transposed = transposed
        self.rows = self.fresh.matrix.rows
        self.length = self.rows if self.transposed else self.fresh.matrix.variables
        self.given = self.arena.load_doubles(given, self.fresh.matrix.variables)
        self.high = self.arena.doubles(self.length) if self.transposed else self.given
        self.low = self.arena.doubles(self.length)
        self.noise = self.arena.doubles(self.length)
        self.sensitivity = self.arena.doubles(self.length)
        self.residual = Sums(self.fresh.matrix, self.rows)
        self.vector = SparseVector(self.rows)
        with cython.nogil:
            self.refine()
            self.find_sensitivity()

    def item(self, k: int) -> int:
        """Where the k-th entry of a solve belongs."""
        return k if self.transposed else self.fresh.variable_at[k]

    def solve(self) -> None:
        self.vector.reindex()
        if self.transposed:
            self.fresh.factorisation.btran(self.vector)
        else:
            self.fresh.factorisation.ftran(self.vector)

    def refine(self) -> None:
        last, upward, downward, factor = (
            INFINITY,
            RESIDUAL_SCALE if self.transposed else -RESIDUAL_SCALE,
            1.0 / RESIDUAL_SCALE,
            NOISE_FACTOR,
        )
        high, low, noise, vector = self.high, self.low, self.noise, self.vector.value
        for step in range(STEPS):
            if self.transposed and step == 0:
                for k in range(self.rows):
                    self.residual.high[k] = self.given[self.fresh.variable_at[k]]
                    self.residual.low[k] = self.residual.rest[k] = 0.0
                    self.residual.size[k] = fabs(self.residual.high[k])
            elif self.transposed:
                self.residual.price(self.fresh.variable_at, 0, self.rows, self.given, self.high, self.low)
            else:
                self.residual.add_up_rows(self.high, self.low, self.length)
            for k in range(self.rows):
                vector[k] = above(self.residual, k, 0.0) * upward
            self.solve()
            change, largest = 0.0, 0.0
            for k in range(self.rows):
                i, correction = self.item(k), vector[k] * downward
                accumulate(high + i, low + i, correction)
                normalise(high + i, low + i)
                noise[i] = factor * fabs(correction)
                change, largest = max(change, fabs(correction)), max(largest, fabs(high[i]))
            # Beside a huge item the small ones may still be wrong, so the first step is never the last.
            if change == 0.0 or (step > 0 and not LAST_CORRECTION * largest < change < last):
                return
            last = change

    def find_sensitivity(self) -> None:
        state = 1
        for k in range(self.rows):
            state = next_draw(state)
            draw = state / 1073741824.0 - 1.0
            self.vector.value[k] = (
                RESIDUAL_SCALE * self.residual.size[k] * (draw + (0.5 if draw > 0.0 else -0.5))
            )
        self.solve()
        for k in range(self.rows):
            i = self.item(k)
            self.sensitivity[i] = fabs(self.vector.value[k]) / RESIDUAL_SCALE
            self.noise[i] += ROUNDING * ROUNDING * self.sensitivity[i]

    def cleaned(self, share: float, unit: FloatArray | None = None) -> tuple[FloatArray, FloatArray]:
        """`high` and `low` times `unit`, with zero for items within noise + `share` × sensitivity."""
        highs, lows = Arena(), Arena()
        high, low = highs.new_array(self.length), lows.new_array(self.length)
        for i in range(self.length):
            error = self.noise[i] + share * self.sensitivity[i]
            is_kept = not (fabs(self.high[i]) <= error) & (error < INFINITY)
            high[i], low[i] = zero_unless(is_kept, self.high[i]), zero_unless(is_kept, self.low[i])
        if unit is not None:
            factor = highs.borrow_doubles(unit, self.length)
            for i in range(self.length):
                high[i], low[i] = high[i] * factor[i], low[i] * factor[i]
        return highs.newest, lows.newest

    def noises(self) -> FloatArray:
        return self.arena.export_doubles(self.noise, self.length)

    def sensitivities(self) -> FloatArray:
        return self.arena.export_doubles(self.sensitivity, self.length)


def corrected_values(fresh: FreshBasis, unit: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A basis's values times `unit`, as `high` and `low`, after one correction."""
    highs, lows, rows, variables = Arena(), Arena(), fresh.matrix.rows, fresh.matrix.variables
    high, low, factor = (
        highs.new_array(variables),
        lows.new_array(variables),
        highs.borrow_doubles(unit, variables),
    )
    residual, vector = Sums(fresh.matrix, rows), SparseVector(rows)
    with cython.nogil:
        for j in range(variables):
            high[j], low[j] = fresh.x[j] * factor[j], 0.0
        residual.add_up_rows(fresh.x, low, variables)
        for k in range(rows):
            vector.value[k] = above(residual, k, 0.0) * -RESIDUAL_SCALE
        vector.reindex()
        fresh.factorisation.ftran(vector)
        for e in range(vector.count):
            j = fresh.variable_at[vector.index[e]]
            correct(high + j, low + j, fresh.x[j], vector.value[vector.index[e]], factor[j])
    return highs.newest, lows.newest


def corrected_duals(
    fresh: FreshBasis, cost: FloatArray, unit: FloatArray, cost_unit: float
) -> tuple[FloatArray, FloatArray]:
    """The same for its duals. A dual's unit is `cost_unit` over the `unit` of its row's variable."""
    highs, lows, rows, variables = Arena(), Arena(), fresh.matrix.rows, fresh.matrix.variables
    high, low, y = highs.new_array(rows), lows.new_array(rows), highs.blank_doubles(rows)
    given = highs.borrow_doubles(cost, variables)
    row_unit = highs.borrow_doubles(unit, variables) + fresh.matrix.columns
    residual, vector = Sums(fresh.matrix, rows), SparseVector(rows)
    with cython.nogil:
        for k in range(rows):
            vector.value[k] = given[fresh.variable_at[k]] * RESIDUAL_SCALE
        vector.reindex()
        fresh.factorisation.btran(vector)
        downward = 1.0 / RESIDUAL_SCALE
        for i in range(rows):
            y[i] = vector.value[i] * downward
        for i in range(rows):
            high[i], low[i] = y[i] * (cost_unit / row_unit[i]), 0.0
        residual.price(fresh.variable_at, 0, rows, given, y, low)
        for k in range(rows):
            vector.value[k] = above(residual, k, 0.0) * RESIDUAL_SCALE
        vector.reindex()
        fresh.factorisation.btran(vector)
        for e in range(vector.count):
            row = vector.index[e]
            correct(high + row, low + row, y[row], vector.value[row], cost_unit / row_unit[row])
    return highs.newest, lows.newest


def correct(high: Doubles, low: Doubles, item: float, scaled_correction: float, unit: float) -> None:
    """Store a corrected item times `unit`. One that is as small as a double's error counts as zero."""
    correction = scaled_correction / RESIDUAL_SCALE
    high[0], low[0], noise = item, 0.0, NOISE_FACTOR * fabs(correction)
    accumulate(high, low, correction)
    is_kept = not (fabs(high[0]) <= noise) & (noise < INFINITY)
    high[0], low[0] = zero_unless(is_kept, high[0]) * unit, zero_unless(is_kept, low[0]) * unit
