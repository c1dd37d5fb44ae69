"""The paper's rule: after each change, BTRAN the costs, PRICE every column, and name the best few."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.math import fabs, sqrt

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.primal.rule import PricingRule
from asynplex.solver_core.primal.update import PrimalUpdate
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.primal.point import PrimalPoint
    from asynplex.solver_core.primal.price import PrimalPricer
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start

AT_LOWER, AT_UPPER = BasisStatus.AT_LOWER, BasisStatus.AT_UPPER
# The work of PRICE between preemption points, over the square root of the number of entries. With more points
# a peer waits less, but their cost grows with the length of PRICE. The square root minimises the sum.
STRETCH = 30.0


class Dantzig(PricingRule):
    """The pricing rule that prefers the largest reduced costs."""

    def __init__(
        self, point: PrimalPoint, factorisation: BasisFactorisation, pricer: PrimalPricer, start: Start
    ) -> None:
        super().__init__(point, factorisation, pricer)
        self.candidates = max(0, min(start.settings.candidates, self.point.variables))
        self.tolerance = start.settings.dual_tolerance
        self.stretch = int(STRETCH * sqrt(self.pricer.matrix.nonzeros + 1.0))

    def price(self, change: Change, reduced_cost: float, weight: float) -> PrimalUpdate:
        nonbasics, best = self.pricer.nonbasics, PackedVector.new(self.point.variables, self.candidates, 2)
        best.count, self.threshold = 0, self.tolerance
        for g in range(nonbasics.groups):
            first, length = nonbasics.group_start[g], g + 3
            while first < nonbasics.group_end[g]:
                end = min(first + self.stretch // length, nonbasics.group_end[g])
                self.price_columns(nonbasics.member + first, end - first, best)
                self.pricer.preemption.after((end - first) * length)
                first = end
        self.pricer.work += 0.8 * nonbasics.entries + 5.5 * nonbasics.count
        if change.position >= 0:  # a basic column's product with the duals is its cost
            cost = self.point.basic_cost[change.position]
            error = cost - column_product(self.pricer.matrix, change.entering, self.duals.value)
            self.mismatch = fabs(error) / (1.0 + fabs(cost) + fabs(reduced_cost))
        prices = PrimalUpdate()
        prices.costs = best
        return prices

    def price_columns(self, columns: Ints, count: int, best: PackedVector) -> None:
        duals, cost, cost_weight = self.duals.value, self.point.cost, self.point.cost_weight
        for k in range(count):
            j = columns[k]
            reduced = cost_weight * cost[j] - column_product(self.pricer.matrix, j, duals)
            if fabs(reduced) > self.threshold:
                self.insert(best, j, reduced)

    def insert(self, best: PackedVector, column: int, cost: float) -> None:
        """Keep the list sorted. Once it is full, its last entry sets the `threshold` for the next."""
        if self.point.status[column] == (AT_LOWER if cost > 0.0 else AT_UPPER):
            return
        place = best.count
        while place > 0 and fabs(best.value[2 * place - 2]) < fabs(cost):
            best.index[place], best.value[2 * place] = best.index[place - 1], best.value[2 * place - 2]
            place -= 1
        best.index[place], best.value[2 * place], best.value[2 * best.count + 1] = column, cost, 0.0
        best.count = min(best.count + 1, self.candidates)
        if best.count == self.candidates > 0:
            self.threshold = fabs(best.value[2 * best.count - 2])
