"""Sifting: in a very wide problem, each epoch prices only a selection of the columns."""

from functools import cached_property

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities

WIDE = 2.5  # sifting costs pivots, so it pays only if it leaves this many times fewer columns


class Sifter:
    """Chooses the working set of columns for each epoch of the primal method."""

    def __init__(self, program: LinearProgram, is_allowed: bool = True) -> None:
        self.columns = program.columns
        self.program = program
        # How many of each of the two kinds of column are selected.
        self.share = 2 * program.rows + 150 if is_allowed else program.columns

    @cached_property
    def not_fixed(self) -> StatusArray:
        return (self.program.lower < self.program.upper).view(np.int8)

    def widen(self) -> None:
        """The last selection led nowhere. In the end, every column is let in."""
        self.share *= 2

    def movable(self, status: StatusArray, reduced_cost: FloatArray, tolerance: float) -> StatusArray:
        """The variables that may enter. Of the nonbasic columns: some attractive, and the nearest to even.

        The attractive ones are drawn at random, because the best tend to be alike and to block each other.
        """
        if self.columns < WIDE * 2 * self.share:
            return self.not_fixed
        waiting = np.flatnonzero((self.not_fixed & (status != int(BasisStatus.BASIC)))[: self.columns])
        if len(waiting) <= 2 * self.share:
            return self.not_fixed
        waiting = np.random.default_rng(0).permutation(waiting)
        attractive = dual_infeasibilities(status[waiting], reduced_cost[waiting]) > tolerance
        nearest = np.argsort(np.abs(reduced_cost[waiting]), kind="stable")
        movable = self.not_fixed.copy()
        movable[waiting] = 0
        movable[waiting[attractive][: self.share]] = movable[waiting[nearest[: self.share]]] = 1
        return movable
