"""What the barrier method reports after each iteration, and the tests that end it."""

from enum import StrEnum
from math import inf, isfinite
from typing import NamedTuple

from asynplex.solver_core.barrier.residuals import Residuals

# Of a point's `error`.
NEAR_OPTIMAL = 1e-4  # crossover is worth trying
NEARLY_CONVERGED = 1e-6  # slow progress is no longer waited for
CONVERGED = 1e-8
FINEST = 1e-11  # the method goes on to this while it gains quickly, since that saves many pivots

LEAST_GAP = 1e-14  # a relative complementarity below which only the residuals can still fall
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


class RunningMinimum:
    """The least value that a measure has had, up to each iteration."""

    def __init__(self) -> None:
        self.history: list[float] = []

    def add(self, value: float) -> float:
        self.history.append(min([*self.history[-1:], value]))
        return self.history[-1]

    def has_fallen(self, factor: float, iterations: int) -> bool:
        """Whether it fell by this factor in the last iterations. It did if there have not been so many."""
        return len(self.history) <= iterations or factor * self.history[-1] < self.history[-1 - iterations]


class TerminationTest:
    """Decides the state from each point in turn."""

    def __init__(self) -> None:
        self.error, self.mu = RunningMinimum(), RunningMinimum()

    def state_at(self, point: Residuals) -> BarrierState:
        is_finite = isfinite(point.primal_objective + point.dual_objective + point.mu)
        least = self.error.add(point.error if is_finite else inf)
        self.mu.add(point.mu)
        has_collapsed = point.complementarity_gap < LEAST_GAP and not self.error.has_fallen(2.0, 2)
        must_end = has_collapsed or not is_finite or len(self.error.history) > MAX_ITERATIONS
        if least <= CONVERGED:
            is_done = must_end or least <= FINEST or not self.error.has_fallen(3.0, 2)
            return BarrierState.CONVERGED if is_done else BarrierState.RUNNING
        if max(point.primal_ray, point.dual_ray) > RAY or (has_collapsed and least > NEAR_OPTIMAL):
            return BarrierState.DIVERGING
        if least < NEARLY_CONVERGED:
            is_gaining = self.error.has_fallen(2.0, 6)
        else:  # while residuals remain, the gap between the objectives may grow for a long time
            is_gaining = self.error.has_fallen(2.0, 40) or self.mu.has_fallen(2.0, 40)
        return BarrierState.RUNNING if is_gaining and not must_end else BarrierState.STALLED

    def suspects_small_start(self, point: Residuals) -> bool:
        """Whether progress is slow because the optimum is much larger than the starting point.

        The residuals, times such large values, then outweigh complementarity, so that the objectives cross.
        """
        have_crossed: bool = point.dual_objective > point.primal_objective
        return have_crossed and point.complementarity_gap > NEAR_OPTIMAL and not self.mu.has_fallen(2.0, 10)
