"""Steepest edge's weights at a fresh basis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.numerics.draws import next_draw

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.numerics.tolerances import LEAST_WEIGHT
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
    from asynplex.solver_core.simplex.fresh import FreshBasis

BASIC = BasisStatus.BASIC
SAMPLES = 8
MAX_EXACT = 20  # weights of new rows. Of many cuts, most are never chosen


def edge_weights(
    fresh: FreshBasis, movable: StatusArray, reference: StatusArray, budget: float
) -> FloatArray | None:
    """The squared length of each movable nonbasic variable's edge, counting those in `reference`.

    Gives up, with None, once the work looks set to pass the budget.
    """
    arena, matrix, edge, count, work = Arena(), fresh.matrix, fresh.vector, 0, 0.0
    wanted = arena.load_ints(movable, matrix.variables, 0, 2)
    counted, weight = arena.load_doubles(reference, matrix.variables), arena.doubles(matrix.variables)
    for j in range(matrix.variables):
        weight[j], is_wanted = 1.0, wanted[j]
        wanted[count] = j
        count += is_wanted & (fresh.state[j] != BASIC)
    affordable = True
    with cython.nogil:
        edge.density = 0.0
        for k in range(count):
            j = wanted[k]
            edge.take_column(matrix, j)
            work += fresh.factorisation.ftran(edge)
            if work > budget * (0.05 + 0.95 * (k + 1) / count):
                affordable = False
                break
            length = counted[j]
            for e in range(edge.count):
                i = edge.index[e]
                length += counted[fresh.variable_at[i]] * edge.value[i] * edge.value[i]
            weight[j] = max(length, LEAST_WEIGHT)
    return arena.export_doubles(weight, matrix.variables) if affordable else None


def row_weights(fresh: FreshBasis) -> FloatArray:
    """An estimate of the squared length of each basic variable's row of B⁻¹.

    That is the mean square of the row's product with a vector of random signs, so one FTRAN samples every
    row. A weight that is too low is found out when its row is chosen.
    """
    arena, matrix, vector, state = Arena(), fresh.matrix, fresh.vector, 1
    weight = arena.doubles(matrix.variables)
    with cython.nogil:
        for _ in range(SAMPLES):
            for i in range(matrix.rows):
                state = next_draw(state)
                vector.value[i] = 1 - 2 * (state >> 30)
            vector.reindex()
            fresh.factorisation.ftran(vector)
            for position in range(matrix.rows):
                weight[fresh.variable_at[position]] += (
                    vector.value[position] * vector.value[position] / SAMPLES
                )
    return arena.export_doubles(weight, matrix.variables)


def with_new_rows(fresh: FreshBasis, known: FloatArray, tolerance: float) -> FloatArray:
    """Fill in the row weights that are zero, as those of added rows are.

    The first few that are infeasible get their exact weights, and the others 1. With a wrong weight, a row
    would go to an iteration actor only to be sent back.
    """
    arena, vector, exact = Arena(), fresh.vector, 0
    weight = arena.load_doubles(known, fresh.matrix.variables)
    with cython.nogil:
        for position in range(fresh.matrix.rows):
            j = fresh.variable_at[position]
            if weight[j] == 0.0 and exact < MAX_EXACT and fresh.side(j, tolerance):
                vector.clear()
                vector.append(position, 1.0)
                fresh.factorisation.btran(vector)
                for e in range(vector.count):
                    weight[j] += vector.value[vector.index[e]] * vector.value[vector.index[e]]
                exact += 1
            elif weight[j] == 0.0:
                weight[j] = 1.0
    return arena.export_doubles(weight, fresh.matrix.variables)
