"""CHUZR by dual steepest edge: the row manager's basic values and row weights, by position.

A row's score is its squared infeasibility divided by its weight. While an iteration actor holds the row, or
after its pivot was rejected, the row is given infinite bounds so that its score is 0.

A weight that has fallen far below its `max_weight` may be all rounding error. If it were too high, its row
would never be chosen. So it is reset to 1, and the iteration actor that gets the row computes the true
weight.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.solver_core.dual.row_loops import row_score
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memset

from asynplex.solver_core.numerics.tolerances import LEAST_WEIGHT, SPOILT_WEIGHT
from asynplex.solver_core.simplex.pool import Pool
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.dual.update import DualUpdate
    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.simplex.start import Start
    from asynplex.solver_core.sparse.packed_vector import PackedVector


class RowPool(Pool):
    """The candidate rows of the dual method, scored by dual steepest edge."""

    def __init__(self, start: Start) -> None:
        super().__init__(len(start.basic))
        assert start.dual is not None
        self.variables = len(start.status)
        self.basic = self.arena.load_ints(start.basic, self.size, 0, self.variables)
        self.lower = self.arena.borrow_doubles(start.dual.lower, self.variables)
        self.upper = self.arena.borrow_doubles(start.dual.upper, self.variables)
        self.rows = cython.cast("Row*", self.arena.blank_doubles(5 * self.size))
        self.tolerance = start.settings.primal_tolerance
        scratch = Arena()
        value = scratch.borrow_doubles(start.value, self.variables)
        weight = scratch.borrow_doubles(start.weight, self.variables)
        for position in range(self.size):
            row, j = self.rows + position, self.basic[position]
            row.x, row.lower, row.upper = value[j], self.lower[j], self.upper[j]
            row.weight = row.max_weight = max(weight[j], LEAST_WEIGHT)
            self.scores.score[position] = row_score(row, self.tolerance)
        self.scores.recompute_bounds()

    def weights(self) -> FloatArray:
        """The weight of each basic variable's row, by variable."""
        scratch = Arena()
        weight = scratch.new_array(self.variables)
        memset(weight, 0, 8 * self.variables)
        for position in range(self.size):
            weight[self.basic[position]] = self.rows[position].weight
        return scratch.newest

    def apply(self, update: Any) -> int:
        values: DualUpdate = update
        if values is None or values.position >= self.size or values.entering >= self.variables:
            raise ValueError("an update names a row or column that does not exist")
        self.work += 50.0
        if values.shifts is not None:
            values.shifts.expect(self.size, 1)
            self.shift(values.shifts, values.fresh)
            self.work += 6.0 * values.shifts.count
        if values.column is not None and values.position >= 0 and values.entering >= 0:
            values.column.expect(self.size, 2)
            self.step(values.column, values.step)
            self.basic[values.position] = values.entering
            self.correct(values.position, values.entering_value, values.entering_weight)
            self.release(values.position)
            self.work += 7.0 * values.column.count
        return 0

    def shift(self, shifts: PackedVector, fresh: bool) -> None:
        index, rows, score, tolerance = shifts.index, self.rows, self.scores.score, self.tolerance
        for k in range(shifts.count):
            row = rows + index[k]
            row.x = shifts.value[k] + (0.0 if fresh else row.x)
            score[index[k]] = row_score(row, tolerance)
        self.scores.note_changes(index, shifts.count)

    def step(self, column: PackedVector, step: float) -> None:
        index, value, rows, score = column.index, column.value, self.rows, self.scores.score
        least, spoilt, tolerance = LEAST_WEIGHT, SPOILT_WEIGHT, self.tolerance
        for k in range(column.count):
            row = rows + index[k]
            row.x -= step * value[2 * k]
            row.weight = max(row.weight + value[2 * k + 1], least)
            row.max_weight = max(row.max_weight, row.weight)
            if row.weight < spoilt * row.max_weight and row.weight > 1.0:
                row.weight = row.max_weight = 1.0
            score[index[k]] = row_score(row, tolerance)
        self.scores.note_changes(index, column.count)

    def correct(self, item: int, value: float, weight: float) -> None:
        self.rows[item].x, self.rows[item].weight = value, max(weight, LEAST_WEIGHT)
        self.rows[item].max_weight = self.rows[item].weight

    def hold(self, item: int) -> None:
        self.rows[item].lower, self.rows[item].upper = -INFINITY, INFINITY

    def release(self, item: int) -> None:
        j = self.basic[item]
        self.rows[item].lower, self.rows[item].upper = self.lower[j], self.upper[j]
        self.scores.set_score(item, row_score(self.rows + item, self.tolerance))
