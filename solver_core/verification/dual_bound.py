"""A lower bound on the optimum, from any reduced costs d = c - Aᵀy.

Every feasible point v has the objective dᵀv. So no optimum is below the sum of the least values that the
terms d_j v_j can take within their bounds.
"""

import math

import numpy as np

from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import BOUND_TOLERANCE, HUGE

ASSUMED_MOVE = 10.0  # times 1 + |v_j|: how far a variable with no bound is taken to move, if d_j is tiny


def dual_bound(scaled: LinearProgram, reduced: FloatArray, value: FloatArray) -> float:
    """The bound in scaled units, or -inf. `value` is the current point.

    The dual method perturbs the costs, which leaves tiny reduced costs that point to an infinite bound. Such
    a term is charged for a long move from `value`, and not for an infinite one.
    """
    target = np.where(reduced > 0.0, scaled.lower, scaled.upper)
    is_tiny = np.abs(reduced) <= BOUND_TOLERANCE * (1.0 + np.abs(scaled.cost_by_variable))
    far = value - np.sign(reduced) * ASSUMED_MOVE * (1.0 + np.abs(value))
    target = np.where(is_tiny & (np.abs(target) >= HUGE), far.clip(scaled.lower, scaled.upper), target)
    bound = float((reduced * target).sum())
    return -math.inf if math.isnan(bound) else bound
