"""What the barrier method reports after each iteration, and the tests that end it."""

from enum import StrEnum
from math import inf, isfinite
from typing import NamedTuple

from asynplex.solver_core.barrier.residuals import Residuals

# Of a point's `error`.
NEAR_OPTIMAL = 1e-4  # crossover is worth trying
CONVERGED = 1e-8
FINEST = 1e-11  # the method goes on to this while it gains quickly, since that saves many pivots

LEAST_GAP = 1e-14  # a relative complementarity below which no step can achieve anything
RAY = 1e3  # see `Residuals`
MAX_ITERATIONS = 400


class BarrierState(StrEnum):
    """Whether the method goes on, and if not, why. None of these is a verdict on the LP."""

    RUNNING = "running"
    CONVERGED = "converged"
    STALLED = "stalled"
    DIVERGING = "diverging"  # the LP seems to be infeasible or unbounded


class Progress(NamedTuple):
    """The latest point's measures. Infeasibilities are relative, and the rest is in the program's units."""

    state: BarrierState
    iteration: int
    primal_objective: float
    dual_objective: float
    primal_infeasibility: float
    dual_infeasibility: float
    complementarity: float  # the mean product of a slack and its dual
    work: float  # so far, without the planning


class TerminationTest:
    """Decides the state from each point in turn. `least` has the least error up to each iteration."""

    def __init__(self) -> None:
        self.least: list[float] = []

    def state_at(self, point: Residuals) -> BarrierState:
        is_finite = isfinite(point.primal_objective + point.dual_objective + point.mu)
        self.least.append(min([*self.least[-1:], point.error if is_finite else inf]))
        is_spent = not is_finite or point.complementarity_gap < LEAST_GAP or len(self.least) > MAX_ITERATIONS
        if self.least[-1] <= CONVERGED:
            is_done = is_spent or self.least[-1] <= FINEST or not self.has_fallen(3.0, iterations=2)
            return BarrierState.CONVERGED if is_done else BarrierState.RUNNING
        if max(point.primal_ray, point.dual_ray) > RAY:
            return BarrierState.DIVERGING
        if point.complementarity_gap < LEAST_GAP and self.least[-1] > NEAR_OPTIMAL:
            return BarrierState.DIVERGING  # only the residuals are left, and they cannot be removed
        if is_spent or not self.has_fallen(2.0, iterations=6 if self.least[-1] < 1e-6 else 40):
            return BarrierState.STALLED
        return BarrierState.RUNNING

    def has_fallen(self, factor: float, iterations: int) -> bool:
        """Whether the error has fallen by this factor in the last iterations, if there were so many."""
        return len(self.least) <= iterations or factor * self.least[-1] < self.least[-1 - iterations]
