"""Steepest edge's true weights, by one FTRAN a column."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython

from asynplex.solver_core.memory import Arena
from asynplex.solver_core.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.arrays import FloatArray, IndexArray
    from asynplex.solver_core.factor.inverse import Inverse
    from asynplex.solver_core.matrix import Matrix


def edge_lengths(matrix: Matrix, inverse: Inverse, columns: IndexArray, budget: float) -> FloatArray | None:
    """1 + ‖B⁻¹a‖² for each column. Gives up, with None, once the work looks set to pass the budget."""
    arena, edge, count, work = Arena(), SparseVector(matrix.rows), len(columns), 0.0
    variables, lengths = arena.load_ints(columns, count, 0, matrix.variables), arena.doubles(count)
    with cython.nogil:
        for k in range(count):
            edge.clear()
            for e in range(matrix.start[variables[k]], matrix.start[variables[k] + 1]):
                edge.append(matrix.index[e], matrix.value[e])
            work += inverse.ftran(edge)
            if work > budget * (0.05 + 0.95 * (k + 1) / count):
                break
            lengths[k] = 1.0
            for e in range(edge.count):
                lengths[k] += edge.value[edge.index[e]] * edge.value[edge.index[e]]
    return arena.export_doubles(lengths, count) if count == 0 or lengths[count - 1] else None
