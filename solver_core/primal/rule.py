"""The part of a pricing rule that an iteration actor runs. The column manager's part is a pool."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.string import memcpy

from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.primal.point import PrimalPoint
    from asynplex.solver_core.primal.price import PrimalPricer
    from asynplex.solver_core.primal.update import PrimalUpdate
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.sparse.packed_vector import PackedVector


class PricingRule:
    """The base class of the primal pricing rules.

    After this actor has applied a change of its own, it calls `btran` and then `price`. Each rule also
    computes some quantity in a second way, and leaves the relative difference in `mismatch`.
    """

    def __init__(self, point: PrimalPoint, factorisation: BasisFactorisation, pricer: PrimalPricer) -> None:
        self.point = point
        self.factorisation = factorisation
        self.pricer = pricer
        self.duals = SparseVector(self.point.rows)
        self.mismatch = 0.0

    def weight_of(self, squared_length: float) -> float:
        """A candidate's weight, from the length of its edge. Its score is its reduced cost² over this."""
        return 1.0

    def btran(self, change: Change, weight: float) -> float:
        """Returns the work done."""
        return self.btran_costs()

    def price(self, change: Change, reduced_cost: float, weight: float) -> PrimalUpdate:
        raise NotImplementedError

    def btran_costs(self) -> float:
        memcpy(self.duals.value, self.point.basic_cost, 8 * self.point.rows)
        self.duals.reindex()
        work = self.pricer.preemption.after(self.point.rows)
        return work + self.factorisation.btran(self.duals)

    def reduced_costs(self) -> PackedVector:
        """Of every nonbasic column, after `btran_costs`."""
        result = self.pricer.all_products(self.duals)
        for k in range(result.count):
            result.value[2 * k] = (
                self.point.cost_weight * self.point.cost[result.index[k]] - result.value[2 * k]
            )
        return result
