"""The current vertex: UPDATE_BASIS. Every iteration actor keeps a copy, and all copies agree bit for bit.

By variable: `status`, `cost`, `lower`, `upper`, and the `value` of a nonbasic one.
By position: the `basic` variable, its value `x`, and its `side`: -1 below its bounds, 1 above, else 0.
`reference` and `basic_reference` are 1 for the variables whose movement steepest edge counts.

The objective is piecewise linear: `cost_weight` times the true one, plus the sum of infeasibilities. So
`basic_cost` is the weighted cost plus the side, and holds while `x` stays between `piece_lower` and
`piece_upper`. Once nothing is infeasible the weight becomes 1 and phase 2 has begun. Costs thus depend on the
basis number alone, and a pricing result needs to name nothing else.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.numerics.draws import next_draw
from cython.cimports.libc.math import INFINITY, fabs

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import FloatArray
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start

BASIC, AT_LOWER, AT_UPPER = BasisStatus.BASIC, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER
STALL_LIMIT = 100  # bounds are perturbed once degenerate steps outnumber the others by this many


class PrimalPoint:
    """The statuses, values and phase 1 costs at the current basis.

    After `apply`, the attributes `cost_changes`, `leaving_cost_change` and `all_costs_changed` say how it
    altered the costs.
    """

    def __init__(self, program: LinearProgram, start: Start) -> None:
        self.arena = Arena()
        self.rows = program.rows
        self.variables = program.rows + program.columns
        self.status = self.arena.load_ints(start.status, self.variables, 0, STATUSES)
        self.basic = self.arena.load_ints(start.basic, self.rows, 0, self.variables)
        self.cost = self.arena.borrow_doubles(program.cost_by_variable, self.variables)
        self.lower = self.arena.load_doubles(program.lower, self.variables)
        self.upper = self.arena.load_doubles(program.upper, self.variables)
        self.value = self.arena.load_doubles(start.value, self.variables)
        self.piece_lower = self.arena.doubles(self.rows)
        self.piece_upper = self.arena.doubles(self.rows)
        self.side = self.arena.doubles(self.rows)
        self.basic_cost = self.arena.doubles(self.rows)
        self.reference = self.arena.borrow_doubles(start.reference, self.variables)
        self.basic_reference = self.arena.doubles(self.rows)
        self.x = self.arena.doubles(self.rows)
        for position in range(self.rows):
            self.basic_reference[position] = self.reference[self.basic[position]]
            self.x[position] = self.value[self.basic[position]]
        self.cost_weight = start.settings.cost_weight
        self.tolerance = start.settings.primal_tolerance
        self.perturbation = start.settings.perturbation  # zero once it is in place
        self.seed = start.settings.seed
        self.infeasible = self.stalled = 0
        self.cost_changes = SparseVector(self.rows)
        self.leaving_cost_change = 0.0
        self.classify_all()

    def classify(self, position: int) -> float:
        """Find the piece that a basic variable lies on. Returns the change in its cost."""
        j, x, before = self.basic[position], self.x[position], self.side[position]
        if x < self.lower[j] - self.tolerance:
            side, self.piece_lower[position], self.piece_upper[position] = -1.0, -INFINITY, self.lower[j]
        elif x > self.upper[j] + self.tolerance:
            side, self.piece_lower[position], self.piece_upper[position] = 1.0, self.upper[j], INFINITY
        else:
            side, self.piece_lower[position], self.piece_upper[position] = 0.0, self.lower[j], self.upper[j]
        self.side[position] = side
        self.basic_cost[position] = self.cost_weight * self.cost[j] + side
        self.infeasible += (side != 0.0) - (before != 0.0)
        return side - before

    def classify_all(self) -> None:
        """Set every piece and cost afresh, and begin phase 2 if nothing is infeasible."""
        for position in range(self.rows):
            self.classify(position)
        if self.infeasible == 0:
            self.cost_weight = 1.0
            for position in range(self.rows):
                self.basic_cost[position] = self.cost[self.basic[position]]
        self.all_costs_changed = True

    def check(self, change: Change) -> int:
        """Refuse a change that does not lead on from this basis: it may have come from another machine."""
        change.column.expect(self.rows, 1)
        valid = 0 <= change.entering < self.variables and self.status[change.entering] != BASIC
        if change.position >= 0:
            valid = valid and change.position < self.rows and self.basic[change.position] == change.leaving
        else:
            valid = valid and (change.leaving == change.entering or change.leaving == -1)
        if not valid or not AT_LOWER <= change.leaving_status <= AT_UPPER:
            raise ValueError(f"{change!r} does not apply to the current basis")
        return 0

    def apply(self, change: Change) -> float:
        """Move to the next basis. Returns the work done."""
        index, rate, count, x, step = (
            change.column.index,
            change.column.value,
            change.column.count,
            self.x,
            change.step,
        )
        in_phase_one = self.infeasible > 0
        self.cost_changes.clear()
        self.leaving_cost_change = 0.0
        self.all_costs_changed = False
        if change.leaving < 0:
            return 0.0
        if step != 0.0:
            for k in range(count):
                x[index[k]] -= step * rate[k]
        self.value[change.entering] += step
        self.exchange(change)

        if in_phase_one:
            for k in range(count if step != 0.0 else 0):
                i = index[k]
                margin = self.tolerance * (2.0 * fabs(self.side[i]) - 1.0)
                if x[i] <= self.piece_lower[i] + margin or x[i] >= self.piece_upper[i] - margin:
                    difference = self.classify(i)
                    if difference != 0.0:
                        self.cost_changes.append(i, difference)
        self.stalled = self.stalled + 1 if fabs(step) < self.tolerance else max(self.stalled - 1, 0)
        if self.stalled > STALL_LIMIT and self.perturbation > 0.0:
            self.perturb()
            self.classify_all()
        elif in_phase_one and self.infeasible == 0:
            self.classify_all()
        return 20.0 + (0.0 if step == 0.0 else 2.5 * count if in_phase_one else 0.8 * count)

    def exchange(self, change: Change) -> None:
        position, j = change.position, change.entering
        self.status[change.leaving] = change.leaving_status
        if position < 0:
            return
        # The leaving variable may be a little past its bound. It stays there, so that the rows still hold.
        self.value[change.leaving] = self.x[position]
        self.leaving_cost_change = -self.side[position]
        self.infeasible -= self.side[position] != 0.0
        self.side[position] = 0.0
        self.status[j] = BASIC
        self.basic[position] = j
        self.x[position] = self.value[j]
        self.piece_lower[position], self.piece_upper[position] = self.lower[j], self.upper[j]
        self.basic_cost[position] = self.cost_weight * self.cost[j]
        self.basic_reference[position] = self.reference[j]

    def perturb(self) -> None:
        """Widen every range by a small amount of its own, which ends ties. The next epoch starts without."""
        state = self.seed & 0x7FFFFFFF
        for j in range(self.variables):
            state = next_draw(state)
            amount = self.perturbation * (1.0 + state / 2147483648.0)
            if self.lower[j] < self.upper[j]:
                self.lower[j] -= amount * (1.0 + 0.01 * fabs(self.lower[j]))
                self.upper[j] += amount * (1.0 + 0.01 * fabs(self.upper[j]))
        self.perturbation = 0.0

    def costs(self) -> FloatArray:
        """The present objective's gradient, by variable."""
        costs = self.cost_weight * self.arena.export_doubles(self.cost, self.variables)
        costs[self.arena.export_ints(self.basic, self.rows)] += self.arena.export_doubles(
            self.side, self.rows
        )
        return costs

    def progress(self) -> tuple[float, float]:
        """The true objective, without its offset, and the sum of infeasibilities."""
        objective, infeasibility = 0.0, 0.0
        for j in range(self.variables):
            objective += 0.0 if self.status[j] == BASIC else self.cost[j] * self.value[j]
        for i in range(self.rows):
            objective += self.cost[self.basic[i]] * self.x[i]
            if self.side[i] != 0.0:
                infeasibility += (
                    self.piece_upper[i] - self.x[i] if self.side[i] < 0.0 else self.x[i] - self.piece_lower[i]
                )
        return objective, infeasibility
