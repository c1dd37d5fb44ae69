"""The basis from which the pushes start: as many of the candidate variables as are independent, and logicals.

A sparse LU factorisation of the candidates' columns reveals their rank. It is applied to the transpose, so
that each pivot is large beside the other weighted entries of its constraint. That keeps the entries of the
tableau small, and favours the candidates with large weights. A constraint that is left without a pivot gets
its logical.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython

from asynplex.solver_core.crossover import tolerances
from asynplex.solver_core.factor.dense import DenseBlock
from asynplex.solver_core.factor.elimination import Elimination
from asynplex.solver_core.factor.markowitz import Markowitz
from asynplex.solver_core.sparse.matrix import Matrix
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray, Ints
    from asynplex.solver_core.sparse.row_matrix import RowMatrix
    from asynplex.solver_core.threads.stop_flag import StopFlag


def starting_basis(
    by_rows: RowMatrix, candidates: IndexArray, weight: FloatArray, stop: StopFlag
) -> tuple[IndexArray, float]:
    """The basic variable of each row, and the work. `candidates` rise, and each has a `weight` of at most 1.

    If `stop` is set, the basis has fewer of the candidates.
    """
    arena, rows, columns, count = Arena(), by_rows.matrix.rows, by_rows.matrix.columns, len(candidates)
    candidate = arena.load_ints(candidates, count, 0, rows + columns)
    transposed = weighted_transpose(by_rows, candidate, arena.borrow_doubles(weight, count), count)
    size = transposed.rows
    elimination = Elimination(size, stop)
    elimination.threshold, elimination.negligible = tolerances.RANK_THRESHOLD, tolerances.RANK_TOLERANCE
    markowitz, dense = Markowitz(transposed, elimination), DenseBlock(elimination)
    constraint, row_count, column_count = arena.ints(size), arena.ints(size), arena.ints(size)
    variable_of_step, basic = arena.ints(size), arena.ints(rows)
    with cython.nogil:
        for i in range(size):
            constraint[i] = i if i < rows else -1
        for i in range(rows):
            column_count[i] = transposed.start[i + 1] - transposed.start[i]
        for e in range(transposed.start[rows]):
            row_count[transposed.index[e]] += 1
        if markowitz.eliminate(constraint, row_count, column_count):
            dense.eliminate(markowitz.columns)
        for k in range(count):
            if elimination.step_of_row[k] >= 0:
                variable_of_step[elimination.step_of_row[k]] = candidate[k]
        for i in range(rows):
            step = elimination.step_of_position[i]
            basic[i] = variable_of_step[step] if step >= 0 else columns + i
    return arena.export_ints(basic, rows), 1.5 * elimination.work + 30.0 * by_rows.matrix.nonzeros


def weighted_transpose(by_rows: RowMatrix, candidate: Ints, weight: Doubles, candidates: int) -> Matrix:
    """A row for each candidate and a column for each constraint. Empty rows make it at least square."""
    arena, matrix, count = Arena(), by_rows.matrix, 0
    place, start = arena.ints(matrix.variables), arena.ints(matrix.rows + 1)
    index, value = arena.blank_ints(matrix.nonzeros), arena.blank_doubles(matrix.nonzeros)
    with cython.nogil:
        for k in range(candidates):
            place[candidate[k]] = k + 1
        for i in range(matrix.rows):
            end = by_rows.start[i + 1]
            for e in range(by_rows.start[i], end + 1):
                j = by_rows.column[e] if e < end else matrix.columns + i
                if place[j]:
                    index[count] = place[j] - 1
                    value[count] = weight[place[j] - 1] * (by_rows.value[e] if e < end else -1.0)
                    count += 1
            start[i + 1] = count
    return Matrix(
        max(matrix.rows, candidates),
        arena.export_ints(start, matrix.rows + 1),
        arena.export_ints(index, count),
        arena.export_doubles(value, count),
    )
