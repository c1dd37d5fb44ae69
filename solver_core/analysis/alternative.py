"""The alternative systems of Farkas's lemma, whose feasible points are certificates for another problem."""

import numpy as np

from asynplex.solver_core.analysis.subsystem import LimitSet, subsystem
from asynplex.solver_core.analysis.triplets import Mask, Triplets
from asynplex.solver_core.form.scaling import scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import NO_LIMIT
from asynplex.solver_core.problem import Problem, to_program

MAX_NEIGHBOUR_ENTRIES = 50_000  # in the rows that a search may add to those of a certificate
REWEIGHTING_OFFSET = 0.3  # times the median factor, so that an unused limit keeps a moderate cost


class AlternativePolyhedron:
    """An LP, `problem`, whose points are Farkas certificates among the rows near a given certificate.

    It has a column for each limit, whose value is the magnitude of that limit's factor. Its rows make every
    variable cancel, and set the margin to 1. Its vertices correspond to the irreducible infeasible subsystems
    (Gleeson and Ryan), and those with the least sum tend to have few limits.
    """

    def __init__(self, whole: LinearProgram, factors: FloatArray) -> None:
        self.whole_rows = whole.rows
        near = subsystem(whole, LimitSet.of(whole).restricted_to(neighbourhood(whole, factors)))
        scaled = scale(to_program(near.problem))
        program, n = scaled.program, scaled.program.columns
        self.rows, self.row_unit = near.variables[n:] - whole.columns, scaled.unit[n:]

        bounds = np.concatenate([program.lower, -program.upper])
        self.is_used = np.abs(bounds) < NO_LIMIT
        identity = Triplets(np.arange(n), np.arange(n), np.ones(n))
        row, column, value = Triplets.of(program)
        terms = identity.joined(Triplets(column, n + row, value)).by_side(len(program.lower))
        margin = Triplets(np.full(len(bounds), n), np.arange(len(bounds)), bounds)
        count, total = int(self.is_used.sum()), np.append(np.zeros(n), 1.0)
        A = terms.joined(margin).in_columns(self.is_used).compressed(n + 1, count)
        self.problem = Problem(np.ones(count), A, total, total)

    def multipliers(self, point: FloatArray) -> FloatArray:
        """The multipliers of the whole program's rows at a point of `problem`."""
        sides, y = np.zeros(len(self.is_used)), np.zeros(self.whole_rows)
        sides[self.is_used] = point
        lower, upper = sides.reshape(2, -1)
        y[self.rows] = (lower - upper)[-len(self.rows) :] / self.row_unit
        return y

    def reweighted(self, point: FloatArray) -> Problem:
        """`problem` with high costs on this point's small factors, as in reweighted L1 minimisation.

        The objective then comes closer to counting the limits.
        """
        used = np.sort(point[point > 0.0])
        return self.problem.replace(c=1.0 / (point / used[len(used) // 2] + REWEIGHTING_OFFSET))


def neighbourhood(program: LinearProgram, factors: FloatArray) -> Mask:
    """Mark every column, the rows with factors, and the shortest rows that share a column with those."""
    n, column = program.columns, Triplets.of(program).column
    is_near = factors[n:] != 0.0
    is_shared = np.bincount(column[is_near[program.index]], minlength=n) > 0
    is_touched = np.bincount(program.index[is_shared[column]], minlength=program.rows) > 0
    lengths = np.bincount(program.index, minlength=program.rows)
    others = np.flatnonzero(is_touched & ~is_near)
    others = others[np.argsort(lengths[others], kind="stable")]
    is_near[others[np.cumsum(lengths[others]) <= MAX_NEIGHBOUR_ENTRIES]] = True
    return np.concatenate([np.ones(n, bool), is_near])


def dual_constraints(program: LinearProgram) -> Problem:
    """The constraints on the rows' duals. A Farkas vector of this problem is an improving ray, negated."""
    n, (has_lower, has_upper) = program.columns, LimitSet.of(program)
    row, column, value = Triplets.of(program)
    return Problem(
        np.zeros(program.rows),
        Triplets(column, row, value).compressed(n, program.rows),
        np.where(has_lower[:n], -np.inf, program.cost),
        np.where(has_upper[:n], np.inf, program.cost),
        np.where(has_upper[n:], -np.inf, 0.0),
        np.where(has_lower[n:], np.inf, 0.0),
    )
