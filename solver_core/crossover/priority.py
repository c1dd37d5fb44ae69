"""Which variables the starting basis prefers, and in which order the others are pushed.

A variable far from its bounds is the most likely to stay basic. A dense column, such as that of a capacity
which limits every hour, is the exception: while it is basic, every direction that moves it is dense too. So
it stays out of the starting basis if it can, and is pushed last. So is the logical of a dense row.
"""

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray

NEAR, FAR = 1e-3, 1e3  # distances from a bound, between which a variable's weight grows with its distance
DENSE_WEIGHT = 1e-3
DENSE = 100, 20.0  # a dense row or column has this many entries, and this many times the mean


class Priority:
    """The weights and the order of one LP's variables."""

    def __init__(self, program: LinearProgram) -> None:
        self.program = program
        lengths = np.diff(program.start), np.bincount(program.index, minlength=program.rows)
        self.is_dense = np.concatenate(
            [each >= max(DENSE[0], DENSE[1] * len(program.index) / max(len(each), 1)) for each in lengths]
        )

    def weights(self, variables: IndexArray, value: FloatArray) -> FloatArray:
        """The weights of these variables, which are at most 1. `value` is by variable."""
        program = self.program
        room = np.minimum(value - program.lower, program.upper - value)[variables]
        is_dense_column = self.is_dense[variables] & (variables < program.columns)
        return np.where(is_dense_column, DENSE_WEIGHT, np.cbrt(np.clip(room, NEAR, FAR) / FAR))

    def ordered(self, is_chosen: NDArray[np.bool_]) -> IndexArray:
        """The chosen variables. But for dense ones they keep their order, which is kind to the cache."""
        chosen = np.flatnonzero(is_chosen).astype(np.int32)
        return chosen[np.argsort(self.is_dense[chosen], kind="stable")]
