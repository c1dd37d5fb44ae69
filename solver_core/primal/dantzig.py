"""The paper's rule: after each change, BTRAN the costs, PRICE every column, and name the best few."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.math import fabs

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.primal.rule import PricingRule
from asynplex.solver_core.primal.update import PrimalUpdate
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.primal.point import PrimalPoint
    from asynplex.solver_core.primal.price import PrimalPricer
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start

AT_LOWER, AT_UPPER = BasisStatus.AT_LOWER, BasisStatus.AT_UPPER


class Dantzig(PricingRule):
    """The pricing rule that prefers the largest reduced costs."""

    def __init__(
        self, point: PrimalPoint, factorisation: BasisFactorisation, pricer: PrimalPricer, start: Start
    ) -> None:
        super().__init__(point, factorisation, pricer)
        self.candidates = max(0, min(start.settings.candidates, self.point.variables))
        self.tolerance = start.settings.dual_tolerance

    def price(self, change: Change, reduced_cost: float, weight: float) -> PrimalUpdate:
        every, best = self.reduced_costs(), PackedVector.new(self.point.variables, self.candidates, 2)
        count, threshold = 0, self.tolerance
        for k in range(every.count):
            j, cost = every.index[k], every.value[2 * k]
            if fabs(cost) > threshold and self.point.status[j] != (AT_LOWER if cost > 0.0 else AT_UPPER):
                place = count
                while place > 0 and fabs(best.value[2 * place - 2]) < fabs(cost):
                    best.index[place], best.value[2 * place] = (
                        best.index[place - 1],
                        best.value[2 * place - 2],
                    )
                    place -= 1
                best.index[place], best.value[2 * place] = j, cost
                count = min(count + 1, self.candidates)
                if count == self.candidates and count > 0:
                    threshold = fabs(best.value[2 * count - 2])
        for k in range(count):
            best.value[2 * k + 1] = 0.0
        best.count = count
        self.pricer.work += 3.0 * every.count
        if change.position >= 0:  # a basic column's product with the duals is its cost
            cost = self.point.basic_cost[change.position]
            error = cost - column_product(self.pricer.matrix, change.entering, self.duals.value)
            self.mismatch = fabs(error) / (1.0 + fabs(cost) + fabs(reduced_cost))
        prices = PrimalUpdate()
        prices.costs = best
        return prices
