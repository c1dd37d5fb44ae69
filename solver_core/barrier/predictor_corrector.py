"""One iteration: Mehrotra's predictor and corrector, Gondzio's centrality correctors, and the step.

1. Factorise the Newton system at the point.
2. The predictor aims for μ = 0. If its step would bring the mean product to μ', the target is (μ' / μ)⁴ μ,
   within limits.
3. The second-order corrector aims for the target, and cancels the predictor's Δt Δz.
4. Each centrality corrector tries longer steps, and pushes the products that would then be far from the
   target back towards it. They end when one gains too little.
5. If the direction's residuals are large enough to matter, it is refined. If they stay large, the iteration
   starts again with more regularisation.

A larger ρ, or a smaller δ, lessens a direction's primal residual and adds to its dual one. The *balance*
multiplies ρ and divides δ, and is adjusted so that neither residual is much larger than the other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import INFINITY, sqrt

from asynplex.solver_core.barrier.direction import DirectionSolver
from asynplex.solver_core.barrier.point import Direction
from asynplex.solver_core.barrier.residuals import Residuals
from asynplex.solver_core.barrier.step import Move, RatioTest

if not cython.compiled:
    from asynplex.solver_core.barrier.direction import CENTRALITY, PREDICTOR, REFINEMENT, SECOND_ORDER

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.newton_system import NewtonSystem

LEAST_CENTRING, MOST_CENTRING = 1e-6, 0.2  # the target over μ
TRIAL_FACTOR, TRIAL_INCREASE = 2.0, 0.15  # from a step to the one that a centrality corrector tries
LEAST_GAIN = 1.01  # a corrector must lengthen a step by this factor to be used
WORTHWHILE_GAIN = 1.05  # and the product of the two steps by this, for another to be tried
LONG_STEP = 0.9  # needs no corrector

# A direction's residuals are harmless below any one of these.
ERROR_SHARE = 0.1  # of the point's own infeasibility
GAP_SHARE = 1e-3  # of its relative complementarity
LEAST_ERROR = 1e-10

MAX_REFINEMENTS = 4
BREAKDOWN = 1e3  # times what is harmless: residuals that call for more regularisation
REGULARISATION_FACTOR, MAX_REGULARISATION = 100.0, 1e6
DECAY = 0.5  # of the added regularisation, in each iteration
REBALANCE = 0.3  # times what is harmless: residuals that change the balance
BALANCE_STEP, MAX_BALANCE = 10.0, 1e5  # factors, either way


class PredictorCorrector:
    """The iterations of the method. `residuals` always describes the current point.

    `factorisations` and `solves` are totals, and `best_error` is that of the best point so far.
    """

    def __init__(self, system: NewtonSystem, correctors: int) -> None:
        self.system, self.point, self.correctors = system, system.point, correctors
        direction = Direction(self.point)
        self.residuals = Residuals(self.point, direction, system.pool)
        self.solver = DirectionSolver(system, direction)
        self.ratio_test = RatioTest(system, direction, self.residuals)
        self.move = Move(system, direction)
        self.regularisation, self.balance, self.best_error = 1.0, 1.0, INFINITY
        self.factorisations = self.solves = 0

    def begin(self) -> None:
        """Measure the starting point."""
        with cython.nogil:
            self.measure()

    def iterate(self) -> None:
        with cython.nogil:
            while self.find_direction() > BREAKDOWN and self.regularisation < MAX_REGULARISATION:
                self.regularisation *= REGULARISATION_FACTOR
                self.residuals.measure()
            self.regularisation = max(DECAY * self.regularisation, 1.0)
            self.move.primal_step = self.ratio_test.step_length(False)
            self.move.dual_step = self.ratio_test.step_length(True)
            self.move.run()
            self.measure()

    def measure(self) -> None:
        self.residuals.measure()
        if self.residuals.error < self.best_error:
            self.best_error = self.residuals.error
            self.point.keep_as_best()

    def find_direction(self) -> float:
        """Returns the direction's residuals, over what would be harmless."""
        self.system.factorise(self.residuals.mu, self.regularisation, self.balance)
        self.factorisations += 1
        self.solve(PREDICTOR, 1.0)
        self.solver.add(1.0, 1.0)
        if self.point.pairs > 0:
            self.ratio_test.run()
            self.primal_step = self.ratio_test.longest_step(False)
            self.dual_step = self.ratio_test.longest_step(True)
            share = self.ratio_test.mean_product(self.primal_step, self.dual_step) / self.residuals.mu
            centring = min(max(share**4, LEAST_CENTRING), MOST_CENTRING)
            self.solver.right_side.target = centring * self.residuals.mu
            self.correct(SECOND_ORDER)
            for _ in range(self.correctors):
                if min(self.primal_step, self.dual_step) >= LONG_STEP or not self.correct(CENTRALITY):
                    break
        return self.refine()

    def correct(self, kind: int) -> bool:
        """Add a corrector, and return whether it gained enough for another to be tried."""
        self.solver.right_side.primal_step = min(TRIAL_FACTOR * self.primal_step + TRIAL_INCREASE, 1.0)
        self.solver.right_side.dual_step = min(TRIAL_FACTOR * self.dual_step + TRIAL_INCREASE, 1.0)
        self.solve(kind, min(self.primal_step * self.dual_step, 0.99))
        primal_step, dual_step = 0.0, 0.0
        primal_weight = self.solver.recovery.best_weight(False, cython.address(primal_step))
        dual_weight = self.solver.recovery.best_weight(True, cython.address(dual_step))
        if kind == CENTRALITY and primal_step < min(LEAST_GAIN * self.primal_step, 1.0):
            primal_weight, primal_step = 0.0, self.primal_step
        if kind == CENTRALITY and dual_step < min(LEAST_GAIN * self.dual_step, 1.0):
            dual_weight, dual_step = 0.0, self.dual_step
        has_gained = primal_step * dual_step > WORTHWHILE_GAIN * self.primal_step * self.dual_step
        self.solver.add(primal_weight, dual_weight)
        self.primal_step, self.dual_step = primal_step, dual_step
        return has_gained

    def refine(self) -> float:
        """Refine for as long as that is needed and helps. Returns what `direction_error` then is."""
        error = self.direction_error()
        if REBALANCE < error < INFINITY:
            factor = within_factor(sqrt(self.primal_error / max(self.dual_error, 1e-30)), BALANCE_STEP)
            self.balance = within_factor(self.balance * factor, MAX_BALANCE)
        for _ in range(MAX_REFINEMENTS):
            if error <= 1.0:
                break
            self.solve(REFINEMENT, 1.0)
            self.solver.add(1.0, 1.0)
            earlier, error = error, self.direction_error()
            if error > earlier:
                self.solver.add(-1.0, -1.0)
                return self.direction_error()
            if error > 0.5 * earlier:
                break
        return error

    def direction_error(self) -> float:
        """The direction's residuals, over what would be harmless. This also does the ratio test."""
        self.ratio_test.run()
        primal = self.system.primal_error(self.residuals.rows.residual, self.residuals.rows.size)
        least = max(GAP_SHARE * min(self.residuals.complementarity_gap, 1.0), LEAST_ERROR)
        primal /= max(ERROR_SHARE * self.residuals.primal_infeasibility, least)
        dual = self.ratio_test.dual_error() / max(ERROR_SHARE * self.residuals.dual_infeasibility, least)
        self.primal_error, self.dual_error = primal, dual
        error: float = max(primal, dual) if self.ratio_test.mean_product(1.0, 1.0) < INFINITY else INFINITY
        return error

    def solve(self, kind: int, least_weight: float) -> int:
        self.solves += 1
        return self.solver.find(kind, self.residuals.rows.residual, least_weight)


def within_factor(ratio: float, limit: float) -> float:
    return min(max(ratio, 1.0 / limit), limit)
