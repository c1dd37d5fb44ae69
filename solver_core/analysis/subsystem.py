"""A subset of a program's limits, as a problem of its own.

A variable is a column or a row's activity, and a limit is the lower or the upper bound of a variable.
"""

from typing import NamedTuple

import numpy as np

from asynplex.solver_core.analysis.triplets import Indices, Mask, Triplets
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem


class LimitSet(NamedTuple):
    """A set of limits, as two masks over the variables: one for the lower limits and one for the upper."""

    lower: Mask
    upper: Mask

    @staticmethod
    def of(program: LinearProgram) -> "LimitSet":
        return LimitSet(np.isfinite(program.lower), np.isfinite(program.upper))

    @staticmethod
    def used_by(factors: FloatArray) -> "LimitSet":
        """The limits that a Farkas certificate with these factors uses."""
        return LimitSet(factors > 0.0, factors < 0.0)

    @property
    def variables(self) -> Mask:
        return self.lower | self.upper

    def restricted_to(self, variables: Mask) -> "LimitSet":
        return LimitSet(self.lower & variables, self.upper & variables)

    def union(self, other: "LimitSet") -> "LimitSet":
        return LimitSet(self.lower | other.lower, self.upper | other.upper)

    def values(self, program: LinearProgram) -> tuple[FloatArray, FloatArray]:
        """The program's bounds, with every limit outside this set made infinite."""
        return np.where(self.lower, program.lower, -np.inf), np.where(self.upper, program.upper, np.inf)


class Subsystem(NamedTuple):
    """A `problem` with no costs, and the index that each of its `variables` has in the whole program."""

    problem: Problem
    variables: Indices


def subsystem(program: LinearProgram, limits: LimitSet) -> Subsystem:
    """The rows with any of these limits, the columns in those rows, and any column with crossed limits."""
    n, (lower, upper) = program.columns, limits.values(program)
    has_row = limits.variables[n:]
    entries = np.flatnonzero(has_row[program.index])
    column_of = np.searchsorted(program.start, entries, "right") - 1
    has_column = lower[:n] > upper[:n]
    has_column[column_of] = True
    columns, rows = np.flatnonzero(has_column), np.flatnonzero(has_row)
    indices = np.searchsorted(rows, program.index[entries]), np.searchsorted(columns, column_of)
    A = Triplets(*indices, program.value[entries]).compressed(len(rows), len(columns))
    bounds = lower[n + rows], upper[n + rows], lower[columns], upper[columns]
    return Subsystem(Problem(np.zeros(len(columns)), A, *bounds), np.concatenate([columns, n + rows]))


def with_bounds(problem: Problem, lower: FloatArray, upper: FloatArray) -> Problem:
    """The problem with new bounds, which are given for its columns and then its rows."""
    n = len(problem.c)
    return problem.replace(col_lower=lower[:n], col_upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:])
