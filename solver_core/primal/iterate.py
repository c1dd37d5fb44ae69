"""One iteration actor's copy of the primal simplex method, with a method for each step of Figure 3."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import fabs

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.numerics.tolerances import CANCELLATION
from asynplex.solver_core.primal.dantzig import Dantzig
from asynplex.solver_core.primal.point import PrimalPoint
from asynplex.solver_core.primal.price import PrimalPricer
from asynplex.solver_core.primal.ratio_test import PrimalRatioTest
from asynplex.solver_core.primal.steepest import SteepestEdge
from asynplex.solver_core.simplex.nonbasics import Nonbasics
from asynplex.solver_core.simplex.state import SimplexState
from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.primal.rule import PricingRule
    from asynplex.solver_core.primal.update import PrimalUpdate
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start
    from asynplex.solver_core.threads.thread_pool import ThreadPool

BASIC, AT_LOWER, AT_UPPER = BasisStatus.BASIC, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER
MIN_SCORE_SHARE = 0.9  # a candidate must still have this share of the score for which it was chosen


class PrimalIterate(SimplexState):
    """The state of the primal simplex method in one iteration actor, with its current candidate column."""

    def __init__(self, program: LinearProgram, start: Start, thread_pool: ThreadPool | None = None) -> None:
        super().__init__(program, start, thread_pool)
        self.point = PrimalPoint(program, start)
        self.nonbasics = Nonbasics(self.matrix, start.status, start.movable)
        self.ratio_test = PrimalRatioTest(self.point, start.settings.small_pivot)
        rule = SteepestEdge if start.settings.steepest else Dantzig
        pricer = PrimalPricer(self.nonbasics, self.thread_pool, self.preemption)
        self.rule: PricingRule = rule(self.point, self.factorisation, pricer, start)
        self.dual_tolerance = start.settings.dual_tolerance

        # The candidate.
        self.entering = self.etas_applied = 0
        self.column = SparseVector(self.matrix.rows)
        self.packed: PackedVector | None = None  # the column as `is_attractive` last saw it
        self.reduced_cost, self.weight = 0.0, 1.0

    def move(self, change: Change) -> float:
        self.point.check(change)
        if change.leaving != change.entering:
            self.nonbasics.remove(change.entering)
        if change.position >= 0:
            self.nonbasics.add(change.leaving)
        return self.point.apply(change)

    def ftran(self, entering: int) -> float:
        if not 0 <= entering < self.matrix.variables or self.point.status[entering] == BASIC:
            raise ValueError(f"column {entering} is no candidate at basis {self.basis}")
        self.entering = entering
        self.column.take_column(self.matrix, entering)
        self.etas_applied = self.factorisation.etas.count
        work = self.factorisation.ftran(self.column)
        work += self.refiner.refine(entering, self.column, self.point.basic)
        return self.count_work(work + 3.0 * self.column.count)  # with `is_attractive`, which follows

    def ftran_step(self) -> float:
        """Bring the pivotal column up to date with the changes applied since its FTRAN."""
        first, self.etas_applied = self.etas_applied, self.factorisation.etas.count
        return self.factorisation.eta_solver.ftran(self.column, first) + 3.0 * self.column.count

    def is_attractive(self, expected_score: float) -> bool:
        """Compute the true `reduced_cost` and `weight`, and compare the score with the one expected."""
        cost = self.point.cost_weight * self.point.cost[self.entering]
        size, length = fabs(cost), self.point.reference[self.entering]
        self.packed = None  # frees its memory for the next
        self.packed = packed = PackedVector.new(self.matrix.rows, self.column.count, 1)
        basic_cost, counted = self.point.basic_cost, self.point.basic_reference
        for k in range(packed.count):
            i = packed.index[k] = self.column.index[k]
            rate = packed.value[k] = self.column.value[i]
            cost -= basic_cost[i] * rate
            size += fabs(basic_cost[i] * rate)
            length += counted[i] * rate * rate
        self.reduced_cost = cost = cost if fabs(cost) > CANCELLATION * size else 0.0
        self.weight = self.rule.weight_of(length)
        blocked = self.point.status[self.entering] == (AT_LOWER if cost > 0.0 else AT_UPPER)
        if blocked or fabs(cost) <= self.dual_tolerance:
            return False
        return cost * cost >= MIN_SCORE_SHARE * expected_score * self.weight

    def chuzr(self) -> Change | None:
        """The change that the candidate brings about, or None if it leads along a ray."""
        if self.packed is None:
            raise ValueError("no candidate has been tested")
        change = self.ratio_test.choose(self.entering, self.reduced_cost, self.packed)
        self.work = self.count_work(self.ratio_test.work)
        return change

    def btran(self, change: Change) -> float:
        """Begin to price this actor's own change, which it has just applied."""
        return self.count_work(self.rule.btran(change, self.weight))

    def price(self, change: Change) -> PrimalUpdate:
        self.rule.pricer.work = 50.0
        prices = self.rule.price(change, self.reduced_cost, self.weight)
        self.work = self.count_work(self.rule.pricer.work)
        self.note_mismatch(self.rule.mismatch)
        return prices

    def progress(self) -> tuple[float, float]:
        return self.point.progress()
