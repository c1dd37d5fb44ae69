"""Any basis, made dual feasible so that the dual method can start from it.

A variable with two bounds moves to the one that its reduced cost points to. For the others there are two
remedies. Phase 1 gives them small boxes in place of their bounds, and the optimum of that problem has the
fewest wrong signs that can be had. Or their costs are shifted, and the primal method mends that afterwards.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.draws import next_draw
from cython.cimports.asynplex.solver_core.simplex.status_loops import (
    count_dual_infeasibilities,
    dual_infeasibility,
    perturb_costs,
)
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.simplex.start import DualTerms
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
    from asynplex.solver_core.simplex.fresh import FreshBasis

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = BasisStatus
FREE_BOX = 1000.0  # a free variable's bounds in phase 1: wide, so that it tends to stay basic


class DualStart:
    """The dual feasible start from one basis, with the costs and bounds that make it so.

    `wrong_signs` counts the reduced costs that no flip can mend, and `flips` those that one does. `lower` and
    `upper` may leave out huge bounds. One that a variable is on, or has passed, is put back.
    """

    def __init__(
        self, fresh: FreshBasis, cost: FloatArray, lower: FloatArray, upper: FloatArray, tolerance: float
    ) -> None:
        self.arena = Arena()
        self.fresh = fresh
        self.variables = variables = self.fresh.matrix.variables
        self.cost_array, self.reduced_array = cost.copy(), fresh.reduced_costs(cost)
        self.cost = self.arena.borrow_doubles(self.cost_array, variables)
        self.reduced = self.arena.borrow_doubles(self.reduced_array, variables)
        self.use_bounds(lower, upper)
        if self.lower != self.fresh.lower or self.upper != self.fresh.upper:
            self.use_bounds(lower.copy(), upper.copy())
            self.restore_bounds_in_use()
        self.state = self.arena.blank_ints(variables)
        memcpy(self.state, self.fresh.state, 4 * variables)
        self.tolerance = tolerance
        self.wrong_signs = self.flips = 0
        self.is_phase_one = False
        if count_dual_infeasibilities(
            self.state, self.reduced, self.lower, self.upper, self.tolerance, variables
        ):
            self.flip()

    def flip(self) -> None:
        for j in range(self.variables):
            if self.infeasibility(j) > self.tolerance:
                self.choose_side(j)
                self.flips += self.state[j] != self.fresh.state[j]
                self.wrong_signs += self.infeasibility(j) > self.tolerance

    def use_bounds(self, lower: FloatArray, upper: FloatArray) -> int:
        self.lower_array, self.upper_array = lower, upper
        self.lower = self.arena.borrow_doubles(lower, self.variables)
        self.upper = self.arena.borrow_doubles(upper, self.variables)
        return 0

    def restore_bounds_in_use(self) -> None:
        for j in range(self.variables):
            if self.fresh.x[j] <= self.fresh.lower[j]:
                self.lower[j] = self.fresh.lower[j]
            if self.fresh.x[j] >= self.fresh.upper[j]:
                self.upper[j] = self.fresh.upper[j]

    def infeasibility(self, j: int) -> float:
        size: float = dual_infeasibility(self.state[j], self.reduced[j], self.lower[j], self.upper[j])
        return size

    def choose_side(self, j: int) -> None:
        if self.infeasibility(j) > self.tolerance and self.upper[j] - self.lower[j] < INFINITY:
            self.state[j] = AT_LOWER if self.reduced[j] > 0.0 else AT_UPPER

    def perturb(self, size: float, seed: int) -> None:
        """Move each nonbasic cost further to its feasible side, by an amount of its own, to end ties."""
        scratch, state = Arena(), seed & 0x7FFFFFFF
        draw = scratch.blank_ints(self.variables)
        for j in range(self.variables):
            state = next_draw(state)
            draw[j] = state
        perturb_costs(self.cost, self.reduced, self.state, self.lower, self.upper, draw, size, self.variables)

    def box_for_phase_one(self) -> None:
        self.is_phase_one = True
        self.use_bounds(self.lower_array.copy(), self.upper_array.copy())
        for j in range(self.variables):
            width = FREE_BOX if self.lower[j] == -INFINITY and self.upper[j] == INFINITY else 1.0
            self.lower[j] = -width if self.lower[j] == -INFINITY else 0.0
            self.upper[j] = width if self.upper[j] == INFINITY else 0.0
            if self.state[j] == AT_ZERO:
                self.state[j] = AT_LOWER
            self.choose_side(j)

    def shift_costs(self) -> None:
        for j in range(self.variables):
            infeasibility = self.infeasibility(j)
            if infeasibility > self.tolerance:
                margin = 0.0 if self.state[j] == AT_ZERO else self.tolerance * (10 + j % 17)
                shift = -(infeasibility + margin) if self.reduced[j] > 0.0 else infeasibility + margin
                self.cost[j] += shift
                self.reduced[j] += shift

    def vertex(self) -> tuple[StatusArray, FloatArray, FloatArray]:
        """The status, value and reduced cost of every variable. Nothing may be altered after this."""
        status = self.arena.export_statuses(self.state, self.variables)
        if not (self.flips or self.is_phase_one):
            return status, self.fresh.value, self.reduced_array
        x = self.arena.blank_doubles(self.variables)
        for j in range(self.variables):
            state = self.state[j]
            x[j] = self.lower[j] if state == AT_LOWER else self.upper[j] if state == AT_UPPER else 0.0
        with cython.nogil:
            self.fresh.balance(x)
        return status, self.arena.export_doubles(x, self.variables), self.reduced_array

    def terms(self) -> DualTerms:
        return DualTerms(self.cost_array, self.lower_array, self.upper_array, self.is_phase_one)
