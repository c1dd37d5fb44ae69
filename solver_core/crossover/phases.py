"""The two kinds of push, as changes to a complementary point and a basis.

A primal push moves a nonbasic variable to a bound, and leaves the reduced costs as they are. A dual push
moves a basic variable's reduced cost to zero, and leaves the values as they are. Neither makes work for the
other kind.
"""

import numpy as np

from asynplex.solver_core.crossover.point import ComplementaryPoint
from asynplex.solver_core.crossover.priority import Priority
from asynplex.solver_core.crossover.pushes import Pushes
from asynplex.solver_core.crossover.tableau import TableauColumns, TableauRows
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import IndexArray
from asynplex.solver_core.threads.stop_flag import StopFlag


class PrimalPhase:
    """The primal pushes that a basis needs. `queue` lists the variables to push."""

    def __init__(
        self, program: LinearProgram, point: ComplementaryPoint, basic: IndexArray, priority: Priority
    ) -> None:
        self.program, self.point, self.basic = program, point, basic
        between = point.is_between_bounds()
        between[basic] = False
        queue = priority.ordered(between)
        target = point.nonbasic_values(queue)
        must_move = target != point.value[queue]
        self.queue, self.target = queue[must_move], target[must_move]

    def begin(self, factors: Factors, eta_limit: float, stop: StopFlag) -> Pushes:
        tableau, point = TableauColumns(self.program, factors), self.point
        bounds, cost = point.value_bounds(), point.dropped_cost
        return Pushes(
            tableau, self.basic, point.value, *bounds, self.queue, self.target, eta_limit, stop, cost
        )

    def collect(self, pushes: Pushes) -> IndexArray:
        """Move the point as the pushes have so far, and return their basis."""
        basic, self.point.value = pushes.result()
        return basic


class DualPhase:
    """The dual pushes that a basis needs. `queue` lists the variables to push."""

    def __init__(
        self, program: LinearProgram, point: ComplementaryPoint, basic: IndexArray, priority: Priority
    ) -> None:
        self.program, self.point, self.basic = program, point, basic
        self.is_basic = np.zeros(len(program.lower), bool)
        self.is_basic[basic] = True
        self.queue = priority.ordered(self.is_basic & (point.reduced_cost != 0.0))

    def begin(self, factors: Factors, eta_limit: float, stop: StopFlag) -> Pushes:
        program, point, queue = self.program, self.point, self.queue
        # A fixed variable's reduced cost blocks no push, so it is not kept up to date.
        self.dependent = np.flatnonzero(~self.is_basic & (program.lower < program.upper)).astype(np.int32)
        tableau = TableauRows(program, factors, self.basic, self.dependent)
        bounds, target, cost = point.reduced_cost_bounds(), np.zeros(len(queue)), point.dropped_value
        return Pushes(
            tableau, self.dependent, point.reduced_cost, *bounds, queue, target, eta_limit, stop, cost
        )

    def collect(self, pushes: Pushes) -> IndexArray:
        """Move the point as the pushes have so far, and return their basis."""
        nonbasic, self.point.reduced_cost = pushes.result()
        is_basic = self.is_basic.copy()
        is_basic[self.dependent] = True
        is_basic[nonbasic] = False
        return np.flatnonzero(is_basic).astype(np.int32)
