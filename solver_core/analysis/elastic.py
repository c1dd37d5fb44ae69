"""The elastic form of a program, in which limits may be violated at a cost.

Each limit that may move gets an elastic column, whose value is how far it moves. That column is a copy of its
variable's column in `[A -I]`, negated for a lower limit. So the variable keeps its bounds, and the basis
keeps its size.
"""

import numpy as np

from asynplex.solver_core.analysis.subsystem import with_bounds
from asynplex.solver_core.analysis.triplets import Indices, Triplets
from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.form.scaling import scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import ROUNDING
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.verification.sums import activities


class ElasticProblem:
    """An elastic program, `problem`, which minimises the weighted moves of the limits.

    `true_cost` is the original objective over the columns of `problem`. Weights and distances have shape (2,
    variables), with the lower limits first.
    """

    def __init__(self, program: LinearProgram, weights: FloatArray) -> None:
        n, self.shape = program.columns, weights.shape
        entries, bounds, origin = split_crossed_limits(program)
        rows = len(origin) - n
        may_move = (np.isfinite(bounds) & (weights[:, origin] < INFINITE)).ravel()
        self.side, self.own_variable = np.divmod(np.flatnonzero(may_move), len(origin))
        self.variable, self.columns = origin[self.own_variable], n

        logicals = Triplets(np.arange(rows), n + np.arange(rows), -np.ones(rows))
        row, column, value = entries.joined(logicals).by_side(len(origin)).in_columns(may_move)
        count = len(self.side)
        self.problem = Problem(
            np.concatenate([np.zeros(n), weights[self.side, self.variable]]),
            entries.joined(Triplets(row, n + column, -value)).compressed(rows, n + count),
            bounds[0, n:],
            bounds[1, n:],
            np.concatenate([bounds[0, :n], np.zeros(count)]),
            np.concatenate([bounds[1, :n], np.full(count, np.inf)]),
        )
        moving_cost = np.concatenate([program.cost, np.zeros(rows)])[self.own_variable] * (2 * self.side - 1)
        self.true_cost = np.concatenate([program.cost, moving_cost])
        self.program = to_program(self.problem)

    def optimal_face(self, basis: Basis, prices: FloatArray, zero_tolerance: float) -> Problem:
        """The problem of optimising the original objective over all the optima of `problem`.

        `basis` and `prices` (the reduced costs, by variable) belong to one optimum. At every optimum, each
        variable with a nonzero price stays at the same bound. A scaled price counts as zero if it is at most
        `zero_tolerance` times the largest of the rows.
        """
        status, program = np.concatenate([basis.col_status, basis.row_status]), self.program
        sizes = np.abs(prices) * scale(program).unit
        is_held = sizes > zero_tolerance * sizes[program.columns :].max(initial=0.0)
        lower = np.where(is_held & (status == BasisStatus.AT_UPPER), program.upper, program.lower)
        upper = np.where(is_held & (status == BasisStatus.AT_LOWER), program.lower, program.upper)
        return with_bounds(self.problem.replace(c=self.true_cost), lower, upper)

    def distances(self, point: FloatArray) -> FloatArray:
        """How far each limit has moved at a point of `problem`."""
        distances = np.zeros(self.shape)
        distances[self.side, self.variable] = point[self.columns :]
        return distances

    def original_basis(self, basis: Basis) -> Basis:
        """Turn a basis of `problem` into one of the program.

        A basic elastic column makes its variable basic.
        """
        n = self.columns
        status = np.concatenate([basis.col_status[:n], basis.row_status])[: self.shape[1]]
        status[self.variable[basis.col_status[n:] == BasisStatus.BASIC]] = BasisStatus.BASIC
        return Basis(status[:n], status[n:])

    def without_negligible_moves(self, point: FloatArray) -> FloatArray:
        """The point, with zero for each value that is below the rounding error of every row that it is in."""
        row, column, value = Triplets.of(self.program)
        matters = np.abs(value * point[column]) > ROUNDING * activities(self.program.matrix, point)[1][row]
        return np.where(np.bincount(column[matters], minlength=len(point)) > 0, point, 0.0)


def split_crossed_limits(program: LinearProgram) -> tuple[Triplets, FloatArray, Indices]:
    """Move each upper limit that is below its lower limit to a new row, so that the two can move separately.

    Returns the matrix, the bounds, and for each variable the index of the program's variable that it stands
    for.
    """
    n, count, entries = program.columns, len(program.lower), Triplets.of(program)
    is_crossed = program.lower > program.upper
    crossed, new_row = np.flatnonzero(is_crossed), program.rows + np.cumsum(is_crossed) - 1
    columns, copied = crossed[crossed < n], is_crossed[n + entries.row]
    copies = Triplets(new_row[n + entries.row[copied]], entries.column[copied], entries.value[copied])
    entries = entries.joined(copies).joined(Triplets(new_row[columns], columns, np.ones(len(columns))))
    lower = np.concatenate([program.lower, np.full(len(crossed), -np.inf)])
    upper = np.concatenate([np.where(is_crossed, np.inf, program.upper), program.upper[crossed]])
    return entries, np.stack([lower, upper]), np.concatenate([np.arange(count), crossed])
