"""A point of the barrier method, and a direction from it. equality_form.py has the layout of the arrays.

With slacks t, w > 0 and duals z, v > 0 of the lower and upper bounds, the method follows the solutions of

    A x = b,    x - t = l,    x + w = u,    Aᵀy + z - v = c,    t z = μ,    w v = μ

as μ falls to zero. `x - t = l` holds from the start. Both x and t are stored, since t has the more digits
near the bound, and x when the bound is huge.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.string import memcpy

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.barrier.equality_form import EqualityForm
    from asynplex.solver_core.numerics.arrays import FloatArray


class Point:
    """The current primal and dual values, with the LP's data and a copy of the best values so far.

    `slack` holds t and then w, and `dual` holds z and then v. A free variable has slack 1 and dual 0.
    """

    def __init__(self, form: EqualityForm) -> None:
        self.arena = Arena()
        self.matrix, self.by_rows = form.matrix, form.by_rows
        self.rows, self.variables = self.matrix.rows, self.matrix.columns
        self.free, self.boxed = form.free, form.boxed
        self.first_boxed, self.bounds = self.variables - self.boxed, self.variables + self.boxed
        self.pairs = self.bounds - self.free
        self.cost = self.arena.borrow_doubles(form.cost, self.variables)
        self.right_side = self.arena.borrow_doubles(form.right_side, self.rows)
        self.bound = self.arena.borrow_doubles(form.bound, self.bounds)
        self.x, self.best_x = self.arena.doubles(self.variables), self.arena.doubles(self.variables)
        self.y, self.best_y = self.arena.doubles(self.rows), self.arena.doubles(self.rows)
        self.dual, self.best_dual = self.arena.doubles(self.bounds), self.arena.doubles(self.bounds)
        self.slack = self.arena.doubles(self.bounds)

    def load(self, x: FloatArray, y: FloatArray, slack: FloatArray, dual: FloatArray) -> None:
        scratch = Arena()
        memcpy(self.x, scratch.borrow_doubles(x, self.variables), 8 * self.variables)
        memcpy(self.y, scratch.borrow_doubles(y, self.rows), 8 * self.rows)
        memcpy(self.slack, scratch.borrow_doubles(slack, self.bounds), 8 * self.bounds)
        memcpy(self.dual, scratch.borrow_doubles(dual, self.bounds), 8 * self.bounds)

    def keep_as_best(self) -> None:
        memcpy(self.best_x, self.x, 8 * self.variables)
        memcpy(self.best_y, self.y, 8 * self.rows)
        memcpy(self.best_dual, self.dual, 8 * self.bounds)

    def best(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """x, y and the bounds' duals."""
        return (
            self.arena.export_doubles(self.best_x, self.variables),
            self.arena.export_doubles(self.best_y, self.rows),
            self.arena.export_doubles(self.best_dual, self.bounds),
        )


class Direction:
    """A change of a point. Slacks and duals change by their rates times themselves, so Δx = t · slack_rate.

    A ratio test is then a search for the least rate. `dual_error` is the dual residual that a full step would
    leave.
    """

    def __init__(self, point: Point) -> None:
        self.arena = Arena()
        self.slack_rate = self.arena.doubles(point.bounds)
        self.dual_rate = self.arena.doubles(point.bounds)
        self.dual_error = self.arena.doubles(point.variables)
        self.y = self.arena.doubles(point.rows)
