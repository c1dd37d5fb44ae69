"""CHUZC by steepest edge: the column manager's reduced costs and weights.

`may_rise` and `may_fall` are 1 for the directions in which a column may enter. Both are 0 while it is basic
or an iteration actor holds it, and its score is then 0 too.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cython.cimports.asynplex.solver_core.simplex.price_loops import edge_score, edge_scores

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.numerics.tolerances import LEAST_WEIGHT
from asynplex.solver_core.simplex.pool import Pool

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.primal.update import PrimalUpdate
    from asynplex.solver_core.simplex.start import Start
    from asynplex.solver_core.sparse.packed_vector import PackedVector

BASIC, AT_LOWER, AT_UPPER = BasisStatus.BASIC, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER


class EdgePool(Pool):
    """The candidate columns of the primal method, scored by steepest edge."""

    def __init__(self, start: Start) -> None:
        super().__init__(len(start.status))
        self.status = self.arena.load_ints(start.status, self.size, 0, STATUSES)
        self.movable = self.arena.load_ints(start.movable, self.size, 0, 2)
        self.reduced_cost = self.arena.load_doubles(start.reduced_cost, self.size)
        self.weight = self.arena.load_doubles(start.weight, self.size)
        self.reference = self.arena.borrow_doubles(start.reference, self.size)
        self.may_rise = self.arena.doubles(self.size)
        self.may_fall = self.arena.doubles(self.size)
        self.tolerance = start.settings.dual_tolerance
        for j in range(self.size):
            self.release(j)

    def weights(self) -> FloatArray:
        return self.arena.export_doubles(self.weight, self.size)

    def apply(self, update: Any) -> int:
        prices: PrimalUpdate = update
        if prices is None or prices.leaving >= self.size:
            raise ValueError("a pricing result names a column that does not exist")
        leaving, row, costs = prices.leaving, prices.row, prices.costs
        if leaving >= 0:
            self.reduced_cost[leaving] = prices.leaving_cost
        if row is not None:
            row.expect(self.size, 2)
            self.apply_row(row, prices.entering_cost, prices.entering_reference)
        if costs is not None:
            costs.expect(self.size, 2)
            for k in range(costs.count):
                j = costs.index[k]
                self.reduced_cost[j] = costs.value[2 * k] + (0.0 if prices.fresh else self.reduced_cost[j])
        changed = (0 if row is None else row.count) + (0 if costs is None else costs.count)
        if 7 * changed > self.size:
            self.rescore_all()
        else:
            self.rescore_entries(row)
            self.rescore_entries(costs)
        if leaving >= 0:
            self.status[leaving], self.weight[leaving] = prices.leaving_status, prices.leaving_weight
            self.release(leaving)
        self.work += 50.0 + 7.0 * changed
        return 0

    def apply_row(self, row: PackedVector, entering_cost: float, entering_reference: float) -> None:
        reduced_cost, weight, reference, least = self.reduced_cost, self.weight, self.reference, LEAST_WEIGHT
        for k in range(row.count):
            j, ratio = row.index[k], row.value[2 * k]
            reduced_cost[j] -= entering_cost * ratio
            # Cancellation can ruin a weight, but two of its terms are known.
            known = reference[j] + entering_reference * ratio * ratio + least
            weight[j] = max(weight[j] - 2.0 * ratio * row.value[2 * k + 1], known)

    def correct(self, item: int, value: float, weight: float) -> None:
        self.reduced_cost[item], self.weight[item] = value, weight

    def hold(self, item: int) -> None:
        self.may_rise[item] = self.may_fall[item] = 0.0

    def release(self, item: int) -> None:
        free_to_move = self.movable[item] and self.status[item] != BASIC
        self.may_rise[item] = free_to_move and self.status[item] != AT_UPPER
        self.may_fall[item] = free_to_move and self.status[item] != AT_LOWER
        self.rescore(item)

    def score_of(self, j: int) -> float:
        score: float = edge_score(
            self.reduced_cost[j], self.may_rise[j], self.may_fall[j], self.weight[j], self.tolerance
        )
        return score

    def rescore(self, j: int) -> None:
        self.scores.set_score(j, self.score_of(j))

    def rescore_entries(self, changed: PackedVector | None) -> None:
        if changed is not None:
            score = self.scores.score
            for k in range(changed.count):
                score[changed.index[k]] = self.score_of(changed.index[k])
            self.scores.note_changes(changed.index, changed.count)

    def rescore_all(self) -> None:
        edge_scores(
            self.scores.score,
            self.reduced_cost,
            self.may_rise,
            self.may_fall,
            self.weight,
            self.tolerance,
            self.size,
        )
        self.scores.recompute_bounds()
