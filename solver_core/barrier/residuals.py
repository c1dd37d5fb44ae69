"""How far a point is from optimal: its residuals, objectives and complementarity.

    r_p = b - A x,    r_u = u - x - w,    r_d = c - Aᵀy - z + v.

A residual is measured against its *size*: 1 plus the magnitudes of the terms that make it up. So a huge bound
or cost hides no error in another row or column.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import fabs

from asynplex.solver_core.barrier.block_loop import BlockLoop

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
    from asynplex.solver_core.barrier.point import Direction, Point
    from asynplex.solver_core.numerics.arrays import Doubles

INFEASIBILITY_WEIGHT = 0.01  # crossover minds a residual less than a gap

# The partial results of a block.
INFEASIBILITY, OBJECTIVE, RAY_ERROR = 0, 1, 2
UPPER_INFEASIBILITY, BOUND_OBJECTIVE, BOUND_RAY_ERROR, COMPLEMENTARITY = 3, 4, 5, 6


class RowResiduals(BlockLoop):
    """The loop over the rows, which finds r_p and bᵀy."""

    def __init__(self, point: Point, direction: Direction, pool: ForkJoinPool) -> None:
        super().__init__(point.rows, pool)
        self.point, self.direction = point, direction
        self.residual, self.size = self.arena.doubles(self.count), self.arena.doubles(self.count)

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        start, column, value = self.point.by_rows.start, self.point.by_rows.column, self.point.by_rows.value
        x, y, right_side = self.point.x, self.point.y, self.point.right_side
        infeasibility = objective = ray_error = 0.0
        for i in range(first, last):
            activity, size = 0.0, 1.0 + fabs(right_side[i])
            for e in range(start[i], start[i + 1]):
                term = value[e] * x[column[e]]
                activity, size = activity + term, size + fabs(term)
            self.residual[i], self.size[i], self.direction.y[i] = right_side[i] - activity, size, 0.0
            infeasibility = max(infeasibility, fabs(right_side[i] - activity) / size)
            objective += right_side[i] * y[i]
            ray_error += fabs(activity) * (1.0 + fabs(y[i]))
        result[INFEASIBILITY], result[OBJECTIVE], result[RAY_ERROR] = infeasibility, objective, ray_error


class ColumnResiduals(BlockLoop):
    """The loop over the variables, which finds r_d, r_u, cᵀx, lᵀz - uᵀv and the sum of the products."""

    def __init__(self, point: Point, direction: Direction, pool: ForkJoinPool) -> None:
        super().__init__(point.variables, pool)
        self.point, self.direction = point, direction
        self.size = self.arena.doubles(self.count)

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        start, index, value = self.point.matrix.start, self.point.matrix.index, self.point.matrix.value
        x, y, slack, dual = self.point.x, self.point.y, self.point.slack, self.point.dual
        cost, bound, boxed, first_boxed = (
            self.point.cost,
            self.point.bound,
            self.point.boxed,
            self.point.first_boxed,
        )
        slack_rate, dual_rate = self.direction.slack_rate, self.direction.dual_rate
        infeasibility = objective = ray_error = 0.0
        upper_infeasibility = bound_objective = bound_ray_error = complementarity = 0.0
        for j in range(first, last):
            total, size = dual[j], 1.0 + fabs(cost[j]) + dual[j]
            for e in range(start[j], start[j + 1]):
                term = value[e] * y[index[e]]
                total, size = total + term, size + fabs(term)
            if j >= first_boxed:
                k = j + boxed
                total, gap = total - dual[k], bound[k] - x[j] - slack[k]
                slack_rate[k], dual_rate[k] = gap / slack[k], 0.0
                upper_infeasibility = max(upper_infeasibility, fabs(gap) / (1.0 + fabs(x[j]) + slack[k]))
                bound_objective -= bound[k] * dual[k]
                bound_ray_error += fabs(x[j]) * (1.0 + dual[k])
                complementarity += slack[k] * dual[k]
            slack_rate[j] = dual_rate[j] = 0.0
            self.direction.dual_error[j], self.size[j] = cost[j] - total, size
            infeasibility = max(infeasibility, fabs(cost[j] - total) / size)
            objective += cost[j] * x[j]
            ray_error += fabs(total) * (1.0 + fabs(x[j]))
            bound_objective += bound[j] * dual[j]
            bound_ray_error += fabs(bound[j]) * dual[j]
            complementarity += slack[j] * dual[j]
        result[INFEASIBILITY], result[OBJECTIVE], result[RAY_ERROR] = infeasibility, objective, ray_error
        result[UPPER_INFEASIBILITY], result[BOUND_OBJECTIVE] = upper_infeasibility, bound_objective
        result[BOUND_RAY_ERROR], result[COMPLEMENTARITY] = bound_ray_error, complementarity


class Residuals:
    """The measures of a point, valid from `measure` until the point moves.

    `error` is the largest of the relative gap and the two weighted infeasibilities.

    `dual_ray` is the dual objective over Σ |Aᵀy + z - v|_j (1 + |x_j|). Every feasible point has some item
    that many times larger than x's, so a large value suggests that there is none. `primal_ray` likewise
    suggests that the dual has no feasible point.
    """

    def __init__(self, point: Point, direction: Direction, pool: ForkJoinPool) -> None:
        self.point = point
        self.rows = RowResiduals(point, direction, pool)
        self.columns = ColumnResiduals(point, direction, pool)

    def measure(self) -> None:
        """This also resets the direction to Δx = Δy = Δz = 0 and Δw = r_u, whose dual error is r_d."""
        self.rows.run()
        self.columns.run()
        self.primal_infeasibility = max(
            self.rows.largest(INFEASIBILITY), self.columns.largest(UPPER_INFEASIBILITY)
        )
        self.dual_infeasibility = self.columns.largest(INFEASIBILITY)
        self.primal_objective = self.columns.total(OBJECTIVE)
        self.dual_objective = self.rows.total(OBJECTIVE) + self.columns.total(BOUND_OBJECTIVE)
        products = self.columns.total(COMPLEMENTARITY)
        self.mu = products / max(self.point.pairs, 1)
        size = 1.0 + min(fabs(self.primal_objective), fabs(self.dual_objective))
        self.complementarity_gap = products / size
        # In this order, an objective that is not a number makes the error not a number either.
        self.gap = max(fabs(self.primal_objective - self.dual_objective), products) / size
        self.error = max(
            self.gap, INFEASIBILITY_WEIGHT * max(self.primal_infeasibility, self.dual_infeasibility)
        )
        self.dual_ray = self.dual_objective / (1.0 + self.columns.total(RAY_ERROR))
        ray_error = self.rows.total(RAY_ERROR) + self.columns.total(BOUND_RAY_ERROR)
        self.primal_ray = -self.primal_objective / (1.0 + ray_error)
