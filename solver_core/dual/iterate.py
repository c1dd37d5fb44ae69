"""One iteration actor's copy of the dual simplex method, with a method for each step of its figure.

The candidate is the row at `position`. `inverse_row` is ρ, that row of B⁻¹, and `row` its pivot row. From ρ
follow the row's true `value`, which is ρ times the point's `rhs`, and its true `weight`, |ρ|².

When the pivotal column α enters at position p, and with τ = B⁻¹ ρ in the *old* basis, the weights become

    w_p ← w_p / α_p²,    w_i ← w_i + α_i (α_i w_p - 2 τ_i / α_p),

with the new w_p (Forrest and Goldfarb). These terms need no earlier weight, so they overlap with later
iterations.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import INFINITY, fabs

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.dual.point import DualPoint
from asynplex.solver_core.dual.price import DualPricer
from asynplex.solver_core.dual.ratio_test import BoundFlippingRatioTest
from asynplex.solver_core.dual.update import DualUpdate
from asynplex.solver_core.factor.background_solve import BackgroundSolve
from asynplex.solver_core.numerics.tolerances import CANCELLATION, DUAL_PIVOT_SHARE
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.simplex.state import SimplexState
from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.simplex.start import Start
    from asynplex.solver_core.threads.thread_pool import ThreadPool

AT_LOWER, AT_UPPER = BasisStatus.AT_LOWER, BasisStatus.AT_UPPER

# A candidate is used only if its true score is at least this share of the score for which it was chosen.
MIN_SCORE_SHARE = 0.25  # its weight may have been only a guess
MIN_SCORE_SHARE_WITH_PEERS = 0.9  # other actors may have changed the basis since
REFRESH_INTERVAL = 100.0  # updated values drift, and are recomputed after this FTRAN work per nonzero


class DualIterate(SimplexState):
    """The state of the dual simplex method in one iteration actor, with its current candidate row."""

    def __init__(
        self, program: LinearProgram, start: Start, has_peers: bool, thread_pool: ThreadPool | None = None
    ) -> None:
        super().__init__(program, start, thread_pool)
        assert start.dual is not None
        self.point = DualPoint(self.matrix, start)
        self.pricer = DualPricer(self.point, program.by_rows, self.thread_pool, self.preemption)
        self.ratio_test = BoundFlippingRatioTest(self.point, start.settings.primal_tolerance)
        self.has_peers, self.steepest = has_peers, start.settings.steepest
        self.is_phase_one = start.dual.is_phase_one
        self.min_score_share = MIN_SCORE_SHARE_WITH_PEERS if has_peers else MIN_SCORE_SHARE
        self.primal_tolerance = start.settings.primal_tolerance
        self.small_pivot = DUAL_PIVOT_SHARE * start.settings.small_pivot
        self.work_since_refresh, self.refreshing = 0.0, False
        self.full_vector = SparseVector(self.matrix.rows)  # for recomputing the duals or the basic values

        # The candidate.
        self.position = self.leaving = -1
        self.inverse_row = SparseVector(self.matrix.rows)
        self.row: PackedVector | None = None
        self.value, self.weight = 0.0, 1.0
        self.excess = 0.0  # how far the value is above its upper bound, or if negative below its lower

        # Its change.
        self.column = SparseVector(self.matrix.rows)  # α
        self.dse_solve = BackgroundSolve("FTRAN_DSE", self.factorisation, self.thread_pool, indexed=False)
        self.shifts = BackgroundSolve("FTRAN", self.factorisation, self.thread_pool)
        self.has_dse_vector = False
        self.pivot = 1.0

    def move(self, change: Change) -> float:
        self.point.check(change)
        return self.point.apply(change)

    def btran(self, position: int) -> float:
        if not 0 <= position < self.matrix.rows:
            raise ValueError(f"row {position} is no candidate")
        work = 0.0
        if self.work_since_refresh > REFRESH_INTERVAL * self.matrix.nonzeros and self.is_newly_factored:
            self.work_since_refresh, self.refreshing = 0.0, True
            work += self.point.refresh_costs(self.factorisation, self.full_vector)
        self.is_newly_factored = False
        self.position, self.leaving, self.row = position, self.point.basic[position], None
        self.inverse_row.clear()
        self.inverse_row.append(position, 1.0)
        work += self.factorisation.btran(self.inverse_row)
        return self.count_work(work + 2.0 * self.inverse_row.count)  # with `is_attractive`, which follows

    def btran_step(self, change: Change) -> float:
        """Bring ρ and the pivot row up to date with a peer's change, just applied, by one row operation."""
        entry, pivot, other = 0.0, 1.0, change.inverse_row
        for k in range(change.column.count):
            entry = change.column.value[k] if change.column.index[k] == self.position else entry
            pivot = change.column.value[k] if change.column.index[k] == change.position else pivot
        if entry == 0.0:
            return 1.0 * change.column.count
        if other is None or change.row is None:
            raise ValueError(f"{change!r} came without its row")
        other.expect(self.matrix.rows, 1)
        factor, work = -entry / pivot, change.column.count + 4.0 * (other.count + self.inverse_row.count)
        for k in range(other.count):
            self.inverse_row.add(other.index[k], factor * other.value[k])
        self.inverse_row.prune()
        if self.row is not None:
            self.row = self.pricer.combine(self.row, factor, change.row, change.leaving)
            work += self.pricer.work
        return work

    def is_attractive(self, expected_score: float) -> bool:
        """Compute the candidate's true `value` and `weight`, and compare its score with the expected."""
        index, entry, rhs = self.inverse_row.index, self.inverse_row.value, self.point.rhs
        value, size, weight = 0.0, 0.0, 0.0
        for k in range(self.inverse_row.count):
            i = index[k]
            value += entry[i] * rhs[i]
            size += fabs(entry[i] * rhs[i])
            weight += entry[i] * entry[i]
        nearest = min(max(value, self.point.lower[self.leaving]), self.point.upper[self.leaving])
        weight = weight if self.steepest else 1.0
        self.value, self.weight, self.excess = value, weight, value - nearest
        if not fabs(self.excess) > self.primal_tolerance + CANCELLATION * size:
            self.value = nearest
            return False
        return self.excess * self.excess >= self.min_score_share * expected_score * weight

    def price(self) -> float:
        self.row = self.pricer.begin(self.inverse_row)
        if self.steepest and self.dse_solve.is_worth_sharing():  # τ needs only ρ
            self.dse_solve.vector.copy(self.inverse_row)
            self.dse_solve.begin()
        self.pricer.end()
        return self.count_work(self.pricer.work)

    def chuzc(self) -> bool:
        """Whether any variable can enter. If none can, the candidate's row proves infeasibility."""
        if self.row is None:
            raise ValueError("no candidate has been priced")
        found = self.ratio_test.choose(self.row, 1.0 if self.excess > 0.0 else -1.0, fabs(self.excess))
        self.work = self.count_work(self.ratio_test.work)
        return found

    def ftran(self) -> Change:
        """The change that CHUZC chose, with its pivotal column. It must not be made if `inaccurate`."""
        entering, by_row = self.ratio_test.entering, self.ratio_test.pivot
        self.work, self.inaccurate = 0.0, False
        if fabs(by_row) < self.small_pivot:
            return self.rejection()
        flips = self.ratio_test.flips()
        if flips is not None:
            self.begin_shifts(flips)
        self.column.take_column(self.matrix, entering)
        needs_dse_vector = self.steepest and not self.dse_solve.is_posted
        if needs_dse_vector:
            self.dse_solve.vector.copy(self.inverse_row)
        self.has_dse_vector = needs_dse_vector and not (
            self.has_peers or self.factorisation.is_sparse(self.column)
        )
        if self.has_dse_vector:  # with no peer waiting, the two may as well share a pass
            self.work = self.factorisation.ftran_both(self.column, self.dse_solve.vector)
            self.dse_solve.note_work(self.work)
        else:
            self.work = self.factorisation.ftran(self.column)
        self.work += self.refiner.refine(entering, self.column, self.point.basic) + 2.0 * self.column.count
        self.work_since_refresh += self.count_work(self.work)
        self.pivot = self.column.value[self.position]
        self.note_mismatch(fabs(self.pivot - by_row) / fabs(by_row))
        if self.inaccurate and self.factorisation.etas.count == 0:  # new factors would do no better
            self.inaccurate = False
            return self.rejection()

        excess = self.excess
        for k in range(self.ratio_test.flipped):
            excess -= self.ratio_test.flip_effect(k) * (1.0 if self.excess > 0.0 else -1.0)
        status = AT_UPPER if self.excess > 0.0 else AT_LOWER
        change = Change.new(
            entering, self.leaving, self.position, status, excess / self.pivot, self.column.pack()
        )
        change.row, change.flips, change.dual_step = self.row, flips, self.ratio_test.step
        if self.has_peers:
            change.inverse_row = self.inverse_row.pack()
        return change

    def rejection(self) -> Change:
        return Change.new(self.leaving, -1, -1, AT_LOWER, 0.0, PackedVector.new(self.matrix.rows, 0, 1))

    def update_values(self, change: Change) -> DualUpdate:
        """The row manager's update for this actor's own change, which it has not yet applied."""
        values, self.work = DualUpdate(), 50.0
        if change.position < 0:
            return values
        if change.flips is not None:
            self.work += 20.0 * change.flips.count + self.shifts.end()
            values.shifts = self.shifts.vector.pack()
        if self.steepest and not self.has_dse_vector:
            self.work += self.dse_solve.end()
        index, rate, dse_solve = change.column.index, change.column.value, self.dse_solve.vector.value
        weight, twice = self.steepest * self.weight / (self.pivot * self.pivot), 2.0 / self.pivot
        column = PackedVector.new(self.matrix.rows, change.column.count, 2)
        for k in range(column.count):
            i = column.index[k] = index[k]
            column.value[2 * k] = rate[k]
            column.value[2 * k + 1] = rate[k] * (rate[k] * weight - twice * dse_solve[i])
        self.work += 2.0 * column.count
        values.position, values.entering, values.column = change.position, change.entering, column
        values.step, values.entering_weight = change.step, weight if self.steepest else 1.0
        values.entering_value = self.point.value[change.entering] + change.step
        if self.refreshing:
            values.shifts, values.fresh, self.refreshing = self.fresh_values(values.shifts), True, False
        self.count_work(self.work)
        return values

    def begin_shifts(self, flips: PackedVector) -> int:
        shifts = self.shifts.vector
        shifts.clear()
        for k in range(flips.count):
            for e in range(self.matrix.start[flips.index[k]], self.matrix.start[flips.index[k] + 1]):
                shifts.add(self.matrix.index[e], -flips.value[k] * self.matrix.value[e])
        return self.shifts.begin() if self.shifts.is_worth_sharing() else 0

    def fresh_values(self, shifts: PackedVector | None) -> PackedVector:
        self.point.compute_rhs()
        self.work += 0.5 * self.matrix.nonzeros + self.point.solve_values(
            self.factorisation, self.full_vector
        )
        fresh = PackedVector.new(self.matrix.rows, self.matrix.rows, 1)
        for position in range(self.matrix.rows):
            fresh.index[position], fresh.value[position] = position, self.full_vector.value[position]
        if shifts is not None:
            for k in range(shifts.count):
                fresh.value[shifts.index[k]] += shifts.value[k]
        return fresh

    def progress(self) -> tuple[float, float]:
        eta_work, objective, infeasibility = self.factorisation.eta_work, 0.0, 0.0
        values = SparseVector(self.matrix.rows)
        self.point.solve_values(self.factorisation, values)
        self.factorisation.eta_work = eta_work  # a progress report must not bring the next INVERT forward
        for j in range(self.matrix.variables):
            objective += self.point.cost[j] * self.point.value[j]
        for position in range(self.matrix.rows):
            j, x = self.point.basic[position], values.value[position]
            excess = max(self.point.lower[j] - x, x - self.point.upper[j])
            objective += self.point.cost[j] * x
            infeasibility += excess if excess > self.primal_tolerance else 0.0
        return objective, INFINITY if self.is_phase_one else infeasibility
