"""The dual infeasibilities of all variables at once."""

import numpy as np

from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray

# By `BasisStatus`: basic, at lower, at upper, at zero.
MAY_RISE = np.array([0.0, 1.0, 0.0, 1.0])
MAY_FALL = np.array([0.0, 0.0, 1.0, 1.0])


def dual_infeasibilities(status: StatusArray, reduced_cost: FloatArray) -> FloatArray:
    """How fast the objective falls as each variable leaves its bound; 0 where it would not fall."""
    gain: FloatArray = np.maximum(-reduced_cost * MAY_RISE[status], reduced_cost * MAY_FALL[status])
    return gain
