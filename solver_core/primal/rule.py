"""An iteration actor's half of a pricing rule. The column manager's half is a pool."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.string import memcpy

from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.primal.point import Point
    from asynplex.solver_core.primal.price import Pricer
    from asynplex.solver_core.primal.prices import Prices
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.sparse.entries import Entries


class PricingRule:
    """`btran` and then `price` follow a change that this actor made, at the basis that it led to.

    Each also computes some quantity in a second way, and leaves the relative difference in `mismatch`.
    """

    def __init__(self, point: Point, factorisation: BasisFactorisation, pricer: Pricer) -> None:
        self.point = point
        self.factorisation = factorisation
        self.pricer = pricer
        self.duals = SparseVector(self.point.rows)
        self.mismatch = 0.0

    def weigh(self, squared_length: float) -> float:
        """A candidate's weight, from the length of its edge. Its score is its reduced cost² over this."""
        return 1.0

    def btran(self, change: Change, weight: float) -> float:
        """Returns the work done."""
        return self.btran_costs()

    def price(self, change: Change, reduced_cost: float, weight: float) -> Prices:
        raise NotImplementedError

    def btran_costs(self) -> float:
        memcpy(self.duals.value, self.point.basic_cost, 8 * self.point.rows)
        self.duals.reindex()
        return self.point.rows + self.factorisation.btran(self.duals)

    def reduced_costs(self) -> Entries:
        """Of every nonbasic column, after `btran_costs`."""
        result = self.pricer.all_products(self.duals)
        for k in range(result.count):
            result.value[2 * k] = (
                self.point.cost_weight * self.point.cost[result.index[k]] - result.value[2 * k]
            )
        return result
