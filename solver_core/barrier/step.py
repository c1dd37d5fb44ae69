"""The step along a direction: how long it may be, what it does to the products, and the move itself.

After a primal step α and a dual step β, a pair's product is t z (1 + α p) (1 + β q). So three sums over the
pairs give the mean product for any two steps.

The final lengths follow Mehrotra (1992). Each stops short of the boundary by just enough for the pair that
blocks it to keep a share of the new mean product.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import fabs

from asynplex.solver_core.barrier.block_loop import BlockLoop

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.newton_system import NewtonSystem
    from asynplex.solver_core.barrier.point import Direction
    from asynplex.solver_core.barrier.residuals import Residuals
    from asynplex.solver_core.numerics.arrays import Doubles

LEAST_FRACTION, LARGEST_FRACTION = 0.9, 0.999999  # of the way to the boundary
BLOCKING_SHARE = 0.1  # of the mean product

# The partial results of a block. A fall is minus the least rate, and its pair's number follows it.
PRIMAL_FALL, DUAL_FALL, PRIMAL_SUM, DUAL_SUM, CROSS_SUM, DUAL_ERROR = 0, 2, 4, 5, 6, 7


class RatioTest(BlockLoop):
    """The loop that finds the blocking pairs and the three sums. Its other methods use its latest run.

    It also finds the direction's relative dual error, and leaves Δx in the system's `shift`.
    """

    def __init__(self, system: NewtonSystem, direction: Direction, residuals: Residuals) -> None:
        super().__init__(system.point.variables, system.pool)
        self.system, self.point, self.direction, self.residuals = system, system.point, direction, residuals

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        for which in range(DUAL_ERROR):
            result[which] = 0.0
        self.test_pairs(max(first, self.point.free), last, result)
        self.test_pairs(
            max(first, self.point.first_boxed) + self.point.boxed, last + self.point.boxed, result
        )
        shift, slack, rate = self.system.shift, self.point.slack, self.direction.slack_rate
        error, size, largest = self.direction.dual_error, self.residuals.columns.size, 0.0
        for j in range(first, last):
            shift[j] = slack[j] * rate[j]
            if fabs(error[j]) > largest * size[j]:
                largest = fabs(error[j]) / size[j]
        result[DUAL_ERROR] = largest

    def test_pairs(self, first: int, last: int, result: Doubles) -> None:
        slack, dual = self.point.slack, self.point.dual
        p, q = self.direction.slack_rate, self.direction.dual_rate
        least_p, least_q = -result[PRIMAL_FALL], -result[DUAL_FALL]
        primal_sum = dual_sum = cross_sum = 0.0
        for k in range(first, last):
            product = slack[k] * dual[k]
            primal_sum += product * p[k]
            dual_sum += product * q[k]
            cross_sum += product * p[k] * q[k]
            if p[k] < least_p:
                least_p, result[PRIMAL_FALL + 1] = p[k], k
            if q[k] < least_q:
                least_q, result[DUAL_FALL + 1] = q[k], k
        result[PRIMAL_FALL], result[DUAL_FALL] = -least_p, -least_q
        result[PRIMAL_SUM] += primal_sum
        result[DUAL_SUM] += dual_sum
        result[CROSS_SUM] += cross_sum

    def dual_error(self) -> float:
        return self.largest(DUAL_ERROR)

    def longest_step(self, is_dual: bool) -> float:
        """To the boundary, or else 1."""
        return 1.0 / max(self.largest(DUAL_FALL if is_dual else PRIMAL_FALL), 1.0)

    def mean_product(self, primal_step: float, dual_step: float) -> float:
        change = primal_step * (self.total(PRIMAL_SUM) + dual_step * self.total(CROSS_SUM))
        change += dual_step * self.total(DUAL_SUM)
        return max(self.residuals.mu + change / max(self.point.pairs, 1), 0.0)

    def step_length(self, is_dual: bool) -> float:
        which = DUAL_FALL if is_dual else PRIMAL_FALL
        fall, block = self.largest(which), 0
        if fall <= LEAST_FRACTION:
            return 1.0
        while self.result(block, which) != fall:
            block += 1
        k = cython.cast(cython.long, self.result(block, which + 1))
        other_rate = self.direction.slack_rate[k] if is_dual else self.direction.dual_rate[k]
        product = (
            self.point.slack[k] * self.point.dual[k] * (1.0 + self.longest_step(not is_dual) * other_rate)
        )
        wanted = BLOCKING_SHARE * self.mean_product(self.longest_step(False), self.longest_step(True))
        fraction = 1.0 - wanted / product if product > wanted else 0.0
        return min(min(max(fraction, LEAST_FRACTION), LARGEST_FRACTION) / fall, 1.0)


class Move(BlockLoop):
    """The loop that moves the point by `primal_step` and `dual_step`. Each block takes a share of y too."""

    primal_step: float
    dual_step: float

    def __init__(self, system: NewtonSystem, direction: Direction) -> None:
        super().__init__(system.point.variables, system.pool)
        self.point, self.direction = system.point, direction

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        x, slack, rate, step = self.point.x, self.point.slack, self.direction.slack_rate, self.primal_step
        for j in range(first, last):
            x[j] += step * rate[j] * slack[j]
        self.move_pairs(max(first, self.point.free), last)
        self.move_pairs(max(first, self.point.first_boxed) + self.point.boxed, last + self.point.boxed)
        y, change, step = self.point.y, self.direction.y, self.dual_step
        for i in range(first * self.point.rows // self.count, last * self.point.rows // self.count):
            y[i] += step * change[i]

    def move_pairs(self, first: int, last: int) -> None:
        slack, dual, primal_step, dual_step = (
            self.point.slack,
            self.point.dual,
            self.primal_step,
            self.dual_step,
        )
        p, q = self.direction.slack_rate, self.direction.dual_rate
        for k in range(first, last):
            slack[k] += primal_step * p[k] * slack[k]
            dual[k] += dual_step * q[k] * dual[k]
