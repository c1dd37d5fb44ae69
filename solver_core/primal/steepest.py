"""Steepest edge: the terms that update reduced costs and weights after one change.

The weight of column j is the squared length of its edge, counting only the variables of the reference
framework: w_j = ref_j + Σ_i ref_{basic[i]} α_ij². With every variable in the framework that is Goldfarb and
Reid's rule; with just the first nonbasic ones, all weights start at 1 and are exact from then on.

When q enters at position p, and with B the *new* basis,

    r_j = e_pᵀ B⁻¹ a_j,    d_j ← d_j - d_q r_j,    w_j ← w_j - 2 r_j uᵀ B⁻¹ a_j,

where u is q's pivotal column within the framework, except that u_p = w_q / 2 - ref_q. These terms need
nothing from earlier pricing, so they overlap with later iterations.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.math import fabs

from asynplex.solver_core.factor.background_solve import BackgroundSolve
from asynplex.solver_core.numerics.tolerances import LEAST_WEIGHT
from asynplex.solver_core.primal.rule import PricingRule
from asynplex.solver_core.primal.update import PrimalUpdate
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.primal.point import PrimalPoint
    from asynplex.solver_core.primal.price import PrimalPricer
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start

REFRESH_INTERVAL = 1000.0  # reduced costs drift, and are recomputed after this BTRAN work per nonzero


class SteepestEdge(PricingRule):
    """The pricing rule that prefers the largest reduced cost for the length of the edge."""

    def __init__(
        self, point: PrimalPoint, factorisation: BasisFactorisation, pricer: PrimalPricer, start: Start
    ) -> None:
        super().__init__(point, factorisation, pricer)
        self.row = SparseVector(self.point.rows)  # e_p
        self.edge_solve = BackgroundSolve("BTRAN", self.factorisation, self.pricer.thread_pool)
        self.edge = self.edge_solve.vector  # u
        self.shift = SparseVector(self.point.rows)  # minus the changes in the basic costs
        self.zero_vector = SparseVector(self.point.rows)
        self.pivot = 1.0
        self.work_since_refresh = 0.0
        self.refreshing = False

    def weight_of(self, squared_length: float) -> float:
        return max(squared_length, LEAST_WEIGHT)

    def btran(self, change: Change, weight: float) -> float:
        work = self.btran_pivot(change, weight) if change.position >= 0 else 0.0
        self.work_since_refresh += work
        stale = self.work_since_refresh / self.pricer.matrix.nonzeros
        self.refreshing = self.point.all_costs_changed or stale > REFRESH_INTERVAL
        if self.refreshing:
            self.work_since_refresh = 0.0
            work += self.btran_costs()
        elif self.point.cost_changes.count > 0:
            self.shift.clear()
            for k in range(self.point.cost_changes.count):
                i = self.point.cost_changes.index[k]
                self.shift.append(i, -self.point.cost_changes.value[i])
            work += self.factorisation.btran(self.shift)
        return work

    def btran_pivot(self, change: Change, weight: float) -> float:
        index, value, position = change.column.index, change.column.value, change.position
        self.row.clear()
        self.row.append(position, 1.0)
        self.edge.clear()
        edge, listed, count = self.edge.value, self.edge.index, 0
        for k in range(change.column.count):
            i = index[k]
            if i == position:
                self.pivot = value[k]
            else:
                counted = self.point.basic_reference[i]
                edge[i], listed[count] = counted * value[k], i
                count += counted != 0.0
        self.edge.count = count
        self.edge.append(position, 0.5 * weight - self.point.reference[change.entering])
        if self.edge_solve.is_worth_sharing():  # PRICE can begin without it
            self.edge_solve.begin()
            return 2.0 * change.column.count + self.factorisation.btran(self.row)
        work = self.factorisation.btran_both(self.row, self.edge)
        self.edge_solve.note_work(0.7 * work)
        return 2.0 * change.column.count + work

    def price(self, change: Change, reduced_cost: float, weight: float) -> PrimalUpdate:
        prices = PrimalUpdate()
        prices.leaving, prices.leaving_status = change.leaving, change.leaving_status
        prices.leaving_cost, prices.leaving_weight = reduced_cost, weight
        self.mismatch = 0.0
        if change.position >= 0:
            prices.row = self.pricer.products(self.row, self.edge, self.edge_solve)
            prices.entering_cost, prices.entering_reference = (
                reduced_cost,
                self.point.reference[change.entering],
            )
            prices.leaving_cost = self.point.leaving_cost_change
            prices.leaving_weight = weight / (self.pivot * self.pivot)
            self.mismatch = fabs(column_product(self.pricer.matrix, change.entering, self.row.value) - 1.0)
        if self.refreshing:
            prices.costs, prices.fresh = self.reduced_costs(), True
        elif self.point.cost_changes.count > 0:
            prices.costs = self.pricer.products(self.shift, self.zero_vector, None)
        return prices
