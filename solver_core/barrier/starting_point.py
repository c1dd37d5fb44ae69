"""The starting point, after Mehrotra (1992).

x is the solution of A x = b that is nearest to a point within the bounds, and y makes c - Aᵀy least. The
slacks and duals that these imply are then raised until all are well above zero, and of like sizes. A bound
that is far from x is left out of that, and gets a dual small enough to make its product an ordinary one.
"""

import numpy as np

from asynplex.solver_core.barrier.equality_form import EqualityForm
from asynplex.solver_core.barrier.newton_system import NewtonSystem
from asynplex.solver_core.barrier.point import Point

FAR = 100.0  # times the largest value: the distance beyond which a bound is far
LEAST_SHIFT = 1e-2


def set_starting_point(
    form: EqualityForm, point: Point, system: NewtonSystem, enlargement: float = 1.0
) -> None:
    """`enlargement` multiplies the amounts by which slacks and duals are raised."""
    free, variables, first_boxed = point.free, point.variables, point.first_boxed
    lower, upper = form.bound[free:variables], form.bound[variables:]
    x, y = np.zeros(variables), np.zeros(point.rows)
    slack, dual = np.ones(point.bounds), np.zeros(point.bounds)
    dual[free:variables] = 1.0  # so that D = I, and the Newton system solves least-squares problems
    point.load(x, y, slack, dual)
    system.factorise_for_start()

    x[free:] = np.maximum(lower, 0.0)
    x[first_boxed:] = np.minimum(x[first_boxed:], upper)
    x += system.solve(np.zeros(variables), form.right_side - form.matrix.times(np.concatenate([x, y])))[0]
    _, y, minus_product = system.solve(form.cost, y)
    reduced_cost = form.cost + minus_product
    reduced_cost[first_boxed:] *= 0.5  # two bounds share it

    if point.pairs:
        t = np.concatenate([x[free:] - lower, upper - x[first_boxed:]])
        z = np.concatenate([reduced_cost[free:], -reduced_cost[first_boxed:]])
        far = FAR * (1.0 + np.abs(x).max())
        near_t = np.minimum(t, far)
        primal_shift = max(-1.5 * t.min(), 0.0) + LEAST_SHIFT
        z += max(-1.5 * z.min(), 0.0) + LEAST_SHIFT
        products = ((near_t + primal_shift) * z).sum()
        dual_shift = enlargement * 0.5 * products / (near_t + primal_shift).sum()
        primal_shift = enlargement * (primal_shift + 0.5 * products / z.sum())
        slack[free:] = t + primal_shift
        dual[free:] = (z + dual_shift) * (near_t + primal_shift) / slack[free:]
        x[free:] += primal_shift
    point.load(x, y, slack, dual)
