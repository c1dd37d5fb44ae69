"""The regularised augmented system, whose solution is a Newton direction:

    -(D + ρ) Δx + Aᵀ Δy = h,    A Δx + δ Δy = r.

With ρ, δ > 0 it is quasi-definite, so it has an LDLᵀ factorisation in any pivot order, even with free
variables and dependent rows. The two act as proximal terms: they damp a step, and leave the optimum where it
is. Each is smaller for a variable or dual that is large, so as not to hold it back.

A solve has three stages. `reduce` eliminates Δx_j = Θ_j (a_jᵀ Δy - h_j) for the columns that are not kept,
`solve_reduced` uses the factors of reduced_matrix.py's matrix, and `expand` recovers Δx. The first and the
last work on a block of variables, so that the caller's loops can include them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.libc.math import fabs

from asynplex.solver_core.barrier.block_loop import BlockLoop
from asynplex.solver_core.barrier.ldl.factor import LdlFactor
from asynplex.solver_core.barrier.reduced_matrix import ReducedMatrix
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.ldl.fork_join import ForkJoinPool
    from asynplex.solver_core.barrier.planning import Plan
    from asynplex.solver_core.barrier.point import Point
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray
    from asynplex.solver_core.threads.stop_flag import StopFlag

PRIMAL_REGULARISATION = 1e-10  # ρ, for a variable near zero
DUAL_REGULARISATION = 1e-10  # δ, for a dual near zero
ROUNDING = 1e-15  # δ also has this share of the row's diagonal, which is about the error of its pivot
FREE_WEIGHT = 1e-4  # a variable with no bound nearby gets this share of the D that it would have with one
LEAST_PIVOT_SHARE = 0.1  # of the least that a pivot could be without rounding
DISCARDED_PIVOT = 1e40  # replaces a pivot that rounding has spoilt, so that its unknown does not change


class Weights(BlockLoop):
    """The loop that computes D + ρ: as Θ for an eliminated column, and on the diagonal for a kept one."""

    mu: float
    rho: float

    def __init__(self, point: Point, reduced: ReducedMatrix, pool: ForkJoinPool) -> None:
        super().__init__(point.variables, pool)
        self.point, self.reduced = point, reduced

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        x, slack, dual, boxed = self.point.x, self.point.slack, self.point.dual, self.point.boxed
        theta, rho, least = self.reduced.theta, self.rho, FREE_WEIGHT * min(self.mu, 1.0)
        for j in range(first, last):
            theta[j] = dual[j] / slack[j]
        for j in range(max(first, self.point.first_boxed), last):
            theta[j] += dual[j + boxed] / slack[j + boxed]
        for j in range(first, last):
            share = 1.0 / (1.0 + fabs(x[j]))
            theta[j] = 1.0 / (max(theta[j], least * share * share) + rho * share)
        for k in range(self.reduced.kept_before[first], self.reduced.kept_before[last]):
            j = self.reduced.kept[k]
            self.reduced.diagonal[self.point.rows + k], theta[j] = -1.0 / theta[j], 0.0


class Diagonal(BlockLoop):
    """The loop that adds δ to the rows' diagonal, and sets the `threshold` that each pivot must exceed.

    Without rounding, a row's pivot would be at least its δ, and a kept column's at least its D + ρ in size.
    """

    delta: float

    def __init__(self, point: Point, reduced: ReducedMatrix, pool: ForkJoinPool) -> None:
        super().__init__(reduced.size, pool)
        self.point, self.reduced, self.threshold = point, reduced, self.arena.doubles(self.count)

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        diagonal, threshold, y, delta = self.reduced.diagonal, self.threshold, self.point.y, self.delta
        for i in range(first, min(last, self.point.rows)):
            added = delta / (1.0 + fabs(y[i])) + ROUNDING * diagonal[i]
            diagonal[i], threshold[i] = diagonal[i] + added, LEAST_PIVOT_SHARE * added
        for node in range(max(first, self.point.rows), last):
            threshold[node] = -LEAST_PIVOT_SHARE * diagonal[node]


class RowProducts(BlockLoop):
    """The loop that computes `vector = residual - A shift`, and its largest ratio to `size`, if given."""

    residual: Doubles
    size: Doubles
    shift: Doubles
    vector: Doubles

    def __init__(self, point: Point, pool: ForkJoinPool) -> None:
        super().__init__(point.rows, pool)
        self.point = point

    def run_block(self, first: int, last: int, result: Doubles) -> None:
        start, column, value = self.point.by_rows.start, self.point.by_rows.column, self.point.by_rows.value
        shift, vector, size, largest = self.shift, self.vector, self.size, 0.0
        for i in range(first, last):
            total = self.residual[i]
            for e in range(start[i], start[i + 1]):
                total -= value[e] * shift[column[e]]
            vector[i] = total
        if size != cython.NULL:
            for i in range(first, last):
                if fabs(vector[i]) > largest * size[i]:
                    largest = fabs(vector[i]) / size[i]
        result[0] = largest


class NewtonSystem:
    """The system at a point, and its factors. After a solve, `vector` holds Δy and then the kept Δx."""

    def __init__(self, plan: Plan, point: Point, pool: ForkJoinPool, stop: StopFlag) -> None:
        self.arena = Arena()
        self.point, self.pool = point, pool
        self.reduced = ReducedMatrix(plan.form, plan.start, plan.index, plan.kept, pool)
        signs = np.repeat(np.array([1, -1], np.int8), [self.point.rows, len(plan.kept)])
        self.factor = LdlFactor(plan.analysis, signs, pool, stop)
        self.vector = self.arena.doubles(self.reduced.size)
        self.shift = self.arena.doubles(self.point.variables)
        self.weights = Weights(point, self.reduced, pool)
        self.diagonal = Diagonal(point, self.reduced, pool)
        self.products = RowProducts(point, pool)
        self.products.shift, self.products.vector = self.shift, self.vector

    def prepare_for_threads(self) -> None:
        """This must follow any change in the pool's number of threads."""
        self.reduced.prepare_for_threads()

    def factorise(self, mu: float, regularisation: float, balance: float) -> int:
        """`regularisation` multiplies ρ and δ. `balance` multiplies ρ and divides δ."""
        self.weights.mu, self.weights.rho = mu, regularisation * balance * PRIMAL_REGULARISATION
        self.weights.run()
        self.reduced.run()
        self.diagonal.delta = regularisation / balance * DUAL_REGULARISATION
        self.diagonal.run()
        self.factor.load_values(self.reduced.value)
        self.factor.factorise_with(self.reduced.diagonal, self.diagonal.threshold, DISCARDED_PIVOT)
        return 0

    def factorise_for_start(self) -> None:
        """The starting point needs little accuracy, so this regularises generously."""
        with cython.nogil:
            self.factorise(1.0, 100.0, 1.0)

    def reduce(self, first: int, last: int, h: Doubles, slack_rate: Doubles) -> None:
        """`slack_rate` belongs to the direction so far, whose A Δx is subtracted from r."""
        shift, slack, theta = self.shift, self.point.slack, self.reduced.theta
        for j in range(first, last):
            shift[j] = slack[j] * slack_rate[j] - theta[j] * h[j]
        for k in range(self.reduced.kept_before[first], self.reduced.kept_before[last]):
            self.vector[self.point.rows + k] = h[self.reduced.kept[k]]

    def solve_reduced(self, r: Doubles) -> int:
        self.products.residual, self.products.size = r, cython.NULL
        self.products.run()
        return self.factor.solve_into(self.vector, self.vector)

    def expand(self, first: int, last: int, h: Doubles, minus_product: Doubles) -> None:
        """Replace h by Δx, and write -Aᵀ Δy to `minus_product`."""
        start, index, value = self.point.matrix.start, self.point.matrix.index, self.point.matrix.value
        vector, theta = self.vector, self.reduced.theta
        for j in range(first, last):
            total = 0.0
            for e in range(start[j], start[j + 1]):
                total += value[e] * vector[index[e]]
            h[j], minus_product[j] = theta[j] * (total - h[j]), -total
        for k in range(self.reduced.kept_before[first], self.reduced.kept_before[last]):
            h[self.reduced.kept[k]] = vector[self.point.rows + k]

    def primal_error(self, r: Doubles, size: Doubles) -> float:
        """The largest item of `|r - A shift| / size`."""
        self.products.residual, self.products.size = r, size
        self.products.run()
        return self.products.largest(0)

    def solve(self, h: FloatArray, r: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Δx, Δy and -Aᵀ Δy, with all three stages in one."""
        scratch, variables = Arena(), self.point.variables
        x, residual = scratch.load_doubles(h, variables), scratch.borrow_doubles(r, self.point.rows)
        minus_product = scratch.doubles(variables)
        with cython.nogil:
            self.reduce(0, variables, x, minus_product)
            self.solve_reduced(residual)
            self.expand(0, variables, x, minus_product)
        return (
            scratch.export_doubles(x, variables),
            scratch.export_doubles(self.vector, self.point.rows),
            scratch.export_doubles(minus_product, variables),
        )
