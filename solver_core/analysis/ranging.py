"""Cost and right-hand side ranging: how far one number can move before an optimal basis stops being optimal.

Both are ratio tests. A cost moves the reduced costs, which must keep their signs. A right-hand side moves the
basic values, which must stay within their bounds.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.analysis.ranging_ratio_test import RangingRatioTest
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.scaling import scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray
from asynplex.solver_core.numerics.tolerances import CANCELLATION
from asynplex.solver_core.simplex.fresh import FreshBasis

BASIC, AT_LOWER, AT_UPPER, _ = map(int, BasisStatus)
ROW_COST = 2  # a row of the tableau needs a PRICE, so it costs this many times as much as a column
BATCH_SIZE = 128  # ratio tests between two chances to handle Ctrl-C


def range_ends(start: FloatArray, steps: FloatArray) -> FloatArray:
    """Add the steps to each start. An end that cancels becomes exactly zero.

    Otherwise a solve with that end as its data would take the rounding error for a real number.
    """
    ends = start[:, None] + steps
    return np.where(np.abs(ends) <= CANCELLATION * np.abs(start)[:, None], 0.0, ends)


def in_batches(test: Callable[[IndexArray], FloatArray], variables: IndexArray) -> FloatArray:
    steps = np.empty((len(variables), 2))
    for start in range(0, len(variables), BATCH_SIZE):
        steps[start : start + BATCH_SIZE] = test(variables[start : start + BATCH_SIZE])
    return steps


class Ranging:
    """The sensitivity analysis of one optimal basis. Each range is a row of two numbers, least and greatest.

    It works on the scaled program, where one tolerance suits every entry, and answers in the original units.
    """

    def __init__(self, program: LinearProgram, status: StatusArray) -> None:
        self.program = program
        self.scaled = scale(program)
        scaled_program = self.scaled.program
        fresh = FreshBasis(scaled_program, Inverter(scaled_program.matrix), status)
        self.status, self.value = fresh.status, fresh.value * self.scaled.unit
        is_basic, is_movable = self.status == BASIC, program.lower < program.upper
        reduced = fresh.reduced_costs(scaled_program.cost_by_variable)
        min_change = np.where(is_movable & (self.status != AT_UPPER), -reduced, -np.inf)
        max_change = np.where(is_movable & (self.status != AT_LOWER), -reduced, np.inf)
        # A value that is past its limit by a rounding error counts as being at the limit.
        self.min_change = np.minimum(np.where(is_basic, scaled_program.lower - fresh.value, min_change), 0.0)
        self.max_change = np.maximum(np.where(is_basic, scaled_program.upper - fresh.value, max_change), 0.0)
        self.entering = np.flatnonzero(is_movable & ~is_basic).astype(np.int32)
        self.ratio_test = RangingRatioTest(fresh, self.min_change, self.max_change)

    def costs(self, columns: IndexArray) -> FloatArray:
        steps = np.column_stack([self.min_change[columns], self.max_change[columns]])
        is_basic = self.status[columns] == BASIC
        if np.count_nonzero(is_basic) * ROW_COST > len(self.entering):
            steps[is_basic] = self.basic_cost_steps()[columns[is_basic]]
        else:
            by_rows = partial(self.ratio_test.cost_steps, self.scaled.program.by_rows)
            steps[is_basic] = in_batches(by_rows, columns[is_basic])
        unit = self.scaled.cost_unit / self.scaled.unit[columns]
        return range_ends(self.program.cost[columns], steps * unit[:, None])

    def basic_cost_steps(self) -> FloatArray:
        """The least and greatest change in every basic variable's cost, from one pass over the tableau."""
        steps = np.tile([-np.inf, np.inf], (len(self.status), 1))
        for start in range(0, len(self.entering), BATCH_SIZE):
            self.ratio_test.tighten_cost_steps(self.entering[start : start + BATCH_SIZE], steps)
        return steps

    def right_hand_sides(self, rows: IndexArray) -> FloatArray:
        """The range of the bound that is nearer to each row's activity, or of both bounds of an equation."""
        variables = self.program.columns + rows
        lower, upper = self.program.lower[variables], self.program.upper[variables]
        activity, is_basic = self.value[variables], self.status[variables] == BASIC
        steps = np.zeros((len(rows), 2))
        steps[~is_basic] = in_batches(self.ratio_test.value_steps, variables[~is_basic])
        least, most = range_ends(activity, steps * self.scaled.unit[variables, None]).T
        is_upper = self.is_at_upper(variables)
        cases = [
            (np.isinf(lower) & np.isinf(upper), -np.inf, np.inf),
            (is_basic & (lower == upper), lower, upper),
            (is_basic & is_upper, np.minimum(activity, upper), np.inf),
            (is_basic, -np.inf, np.maximum(activity, lower)),
            (lower == upper, least, most),
            (is_upper, np.maximum(least, lower), most),
            (True, least, np.minimum(most, upper)),
        ]
        conditions, lower_ends, upper_ends = zip(*cases, strict=True)
        return np.column_stack([np.select(conditions, lower_ends), np.select(conditions, upper_ends)])

    def ranged_bounds(self) -> FloatArray:
        """For every row, the bound that `right_hand_sides` is about."""
        variables = np.arange(self.program.columns, len(self.value), dtype=np.int32)
        return np.where(
            self.is_at_upper(variables), self.program.upper[variables], self.program.lower[variables]
        )

    def is_at_upper(self, variables: IndexArray) -> NDArray[np.bool_]:
        """Whether each variable is at its upper bound or, if it is basic, nearer to that bound."""
        status, value = self.status[variables], self.value[variables]
        is_nearer = self.program.upper[variables] - value <= value - self.program.lower[variables]
        return np.where(status == BASIC, is_nearer, status == AT_UPPER)
