"""Newton directions, each found as a correction of the direction so far.

In the rates p = Δt / t and q = Δz / z of each pair, the linearised equations are

    A Δx = r_p,    Aᵀ Δy + Δz - Δv = r_d,    Δx + Δw = r_u,    p + q = γ,

where γ is the wanted change of the pair's product, over that product. A correction solves them for a new γ,
and for whatever the direction so far leaves of r_p and r_d. So every corrector is also a step of iterative
refinement, at no extra cost. With e the direction's dual error and h = e - z γ_lower + v γ_upper, it solves

    -D Δx + Aᵀ Δy = h,    D = z / t + v / w.

A correction is added with one weight for its primal part and one for its dual part, those which allow the
longest steps (Colombo and Gondzio, 2008).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.barrier.ratio_loops import steepest_falls
from cython.cimports.asynplex.solver_core.numerics.dense_loops import subtract_multiple

from asynplex.solver_core.barrier.block_loop import BlockLoop
from asynplex.solver_core.barrier.point import Direction

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.newton_system import NewtonSystem
    from asynplex.solver_core.numerics.arrays import Doubles

# The kinds of correction.
PREDICTOR, SECOND_ORDER, CENTRALITY, REFINEMENT = 0, 1, 2, 3

LEAST_PRODUCT, LARGEST_PRODUCT = 0.5, 4.0  # times the target: where a centrality corrector wants products
WEIGHTS = 8  # how many are tried
LONG_ENOUGH = 1.05  # a step to the boundary of this length allows the full Newton step


class CorrectionLoop(BlockLoop):
    """A loop over the variables and their bounds, for a direction and its correction."""

    def __init__(self, system: NewtonSystem, direction: Direction, correction: Direction) -> None:
        super().__init__(system.point.variables, system.pool)
        self.system, self.point, self.direction, self.correction = system, system.point, direction, correction


class RightSide(CorrectionLoop):
    """The loop before the solve. It leaves γ in the correction's `dual_rate`, and h in its `slack_rate`.

    `target` is the wanted product. A centrality corrector looks at the products after the two trial steps.
    """

    kind: int
    target: float
    primal_step: float
    dual_step: float

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        boxed, first_boxed = self.point.boxed, max(first, self.point.first_boxed)
        self.set_changes(max(first, self.point.free), last)
        self.set_changes(first_boxed + boxed, last + boxed)
        h, change, dual = self.correction.slack_rate, self.correction.dual_rate, self.point.dual
        error = self.direction.dual_error
        for j in range(first, last):
            h[j] = error[j] - dual[j] * change[j]
        for j in range(first_boxed, last):
            h[j] += dual[j + boxed] * change[j + boxed]
        self.system.reduce(first, last, h, self.direction.slack_rate)

    def set_changes(self, first: int, last: int) -> None:
        change, slack, dual = self.correction.dual_rate, self.point.slack, self.point.dual
        p, q, target = self.direction.slack_rate, self.direction.dual_rate, self.target
        if self.kind == PREDICTOR:
            for k in range(first, last):
                change[k] = -1.0 - p[k]
        elif self.kind == SECOND_ORDER:
            for k in range(first, last):
                change[k] = target / (slack[k] * dual[k]) - p[k] * q[k]
        elif self.kind == CENTRALITY:
            primal_step, dual_step = self.primal_step, self.dual_step
            least, largest = LEAST_PRODUCT * target, LARGEST_PRODUCT * target
            for k in range(first, last):
                product = slack[k] * dual[k]
                trial = product * (1.0 + primal_step * p[k]) * (1.0 + dual_step * q[k])
                change[k] = max(min(max(trial, least), largest) - trial, -largest) / product
        else:
            for k in range(first, last):
                change[k] = 0.0


class Recovery(CorrectionLoop):
    """The loop after the solve. It completes the correction, and does a ratio test for each weight.

    The weights are evenly spaced from `least_weight` to 1.
    """

    least_weight: float

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        p, q, error = self.correction.slack_rate, self.correction.dual_rate, self.correction.dual_error
        slack, dual, boxed = self.point.slack, self.point.dual, self.point.boxed
        first_bounded, first_boxed = max(first, self.point.free), max(first, self.point.first_boxed)
        self.system.expand(first, last, p, error)
        for j in range(first_boxed, last):
            k = j + boxed
            p[k] = -p[j] / slack[k]
            q[k] -= p[k]
            error[j] += dual[k] * q[k]
        for j in range(first_bounded, last):
            p[j] /= slack[j]
            q[j] -= p[j]
            error[j] -= dual[j] * q[j]
        for which in range(2 * WEIGHTS):
            result[which] = 1.0 / LONG_ENOUGH
        if self.least_weight < 1.0:
            self.test_ratios(self.direction.slack_rate, p, first_bounded, last, result)
            self.test_ratios(self.direction.slack_rate, p, first_boxed + boxed, last + boxed, result)
            self.test_ratios(self.direction.dual_rate, q, first_bounded, last, result + WEIGHTS)
            self.test_ratios(self.direction.dual_rate, q, first_boxed + boxed, last + boxed, result + WEIGHTS)

    def test_ratios(self, rate: Doubles, change: Doubles, first: int, last: int, fall: Doubles) -> None:
        """Raise each weight's `fall` to the fastest rate at which a slack, or a dual, then falls."""
        steepest_falls(rate + first, change + first, last - first, self.least_weight, fall)

    def weight(self, which: int) -> float:
        return 1.0 - (1.0 - self.least_weight) * which / (WEIGHTS - 1)

    def best_weight(self, is_dual: bool, step: Doubles) -> float:
        """The largest of the weights that allow the longest step. That step, at most 1, goes in `step`."""
        best, least_fall = 0, self.largest(is_dual * WEIGHTS)
        for which in range(1, WEIGHTS):
            fall = self.largest(is_dual * WEIGHTS + which)
            if fall < least_fall:
                best, least_fall = which, fall
        step[0] = 1.0 / max(least_fall, 1.0)
        return self.weight(best)


class Addition(CorrectionLoop):
    """The loop that adds the weighted correction to the direction. Each block takes a share of Δy too."""

    primal_weight: float
    dual_weight: float

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        rows, boxed = self.point.rows, self.point.boxed
        self.add_rates(first, last)
        self.add_rates(max(first, self.point.first_boxed) + boxed, last + boxed)
        add(self.direction.dual_error, self.dual_weight, self.correction.dual_error, first, last)
        first_row, last_row = first * rows // self.count, last * rows // self.count
        add(self.direction.y, self.dual_weight, self.system.vector, first_row, last_row)

    def add_rates(self, first: int, last: int) -> None:
        add(self.direction.slack_rate, self.primal_weight, self.correction.slack_rate, first, last)
        add(self.direction.dual_rate, self.dual_weight, self.correction.dual_rate, first, last)


def add(to: Doubles, weight: float, of: Doubles, first: int, last: int) -> None:
    if weight != 0.0:
        subtract_multiple(to + first, -weight, of + first, last - first)


class DirectionSolver:
    """Finds corrections of a direction with the system's latest factors, and adds them."""

    def __init__(self, system: NewtonSystem, direction: Direction) -> None:
        correction = Direction(system.point)
        self.system = system
        self.right_side = RightSide(system, direction, correction)
        self.recovery = Recovery(system, direction, correction)
        self.addition = Addition(system, direction, correction)

    def find(self, kind: int, row_residual: Doubles, least_weight: float) -> int:
        """`right_side` must have its target and trial steps. A `least_weight` of 1 skips the ratio tests."""
        self.right_side.kind, self.recovery.least_weight = kind, least_weight
        self.right_side.run()
        self.system.solve_reduced(row_residual)
        self.recovery.run()
        return 0

    def add(self, primal_weight: float, dual_weight: float) -> None:
        self.addition.primal_weight, self.addition.dual_weight = primal_weight, dual_weight
        self.addition.run()
