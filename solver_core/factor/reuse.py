"""Reuse of factors: a basis that differs in a few columns gets an eta for each, and needs no INVERT."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import fabs

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.numerics.tolerances import PATCH_PIVOT
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import StatusArray
    from asynplex.solver_core.sparse.matrix import Matrix

BASIC = BasisStatus.BASIC
MAX_NEW_ETAS, MAX_ETAS = 16, 30  # beyond these an INVERT is cheaper


def reuse_factors(
    known: FactorisedBasis, matrix: Matrix, status: StatusArray, allows_etas: bool
) -> tuple[FactorisedBasis, BasisFactorisation] | None:
    """The basis that `status` marks, and a solver for it. None if it is too far from the known one."""
    arena, gaps, count = Arena(), 0, 0
    state = arena.load_ints(status, matrix.variables, 0, STATUSES)
    basic = arena.load_ints(known.basic, matrix.rows, 0, matrix.variables)
    gap, entering = arena.blank_ints(matrix.rows), arena.blank_ints(matrix.variables)
    for position in range(matrix.rows):
        gap[gaps] = position
        gaps += state[basic[position]] != BASIC
        state[basic[position]] = -1
    if not allows_etas and (gaps or known.etas):
        return None
    if gaps == 0:
        return known, BasisFactorisation(known.factors, known.etas)
    if gaps > min(MAX_NEW_ETAS, MAX_ETAS - len(known.etas)):
        return None
    for j in range(matrix.variables):
        entering[count] = j
        count += state[j] == BASIC
    if count != gaps:
        return None

    factorisation, column, etas = (
        BasisFactorisation(known.factors, known.etas),
        SparseVector(matrix.rows),
        list(known.etas),
    )
    for k in range(count):
        column.take_column(matrix, entering[k])
        factorisation.ftran(column)
        best, largest = k, 0.0
        for g in range(k, gaps):
            best = g if fabs(column.value[gap[g]]) > fabs(column.value[gap[best]]) else best
        for e in range(column.count):
            largest = max(largest, fabs(column.value[column.index[e]]))
        if not fabs(column.value[gap[best]]) > PATCH_PIVOT * max(largest, 1.0):
            return None
        position, gap[best] = gap[best], gap[k]
        basic[position], eta = entering[k], column.pack()
        factorisation.append(0, position, eta)
        etas.append((position, eta))
    return FactorisedBasis(known.factors, arena.export_ints(basic, matrix.rows), tuple(etas)), factorisation
