"""Farkas certificates of infeasibility, and the sets of limits that they use.

Multipliers y of the rows give each variable a factor, such that `factors @ v` is zero for every v that meets
`[A -I] v = 0`. A positive factor uses the variable's lower limit, and a negative one its upper limit. If
`factors @ limits` is positive, those limits contradict each other.
"""

from typing import NamedTuple

import numpy as np

from asynplex.solver_core.analysis.subsystem import LimitSet, subsystem
from asynplex.solver_core.analysis.triplets import Indices, Mask, Triplets
from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.form.scaling import scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import (
    ABSOLUTE_TOLERANCE,
    CANCELLED,
    LEAST_ENTRY,
    PRIMAL,
    TOLERANCE,
)
from asynplex.solver_core.problem import to_program
from asynplex.solver_core.verification.rays import verify_farkas
from asynplex.solver_core.verification.sums import reduced_costs
from asynplex.solver_core.verification.tolerances import Tolerances


class FarkasCertificate(NamedTuple):
    """A proof of infeasibility, as a factor for each variable.

    `scaled` has the factors' magnitudes after the subsystem that they use has been scaled, and `margin` is
    `factors @ limits`.
    """

    factors: FloatArray
    scaled: FloatArray
    margin: float
    is_robust: bool  # whether it holds for every model within the tolerance of this one

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.factors))

    @property
    def negligible(self) -> Mask:
        """Mark the factors that are nearly zero.

        If such a limit is dropped, the nearest feasible point may be so far away that rounding hides it.
        """
        negligible: Mask = self.scaled <= TOLERANCE * self.scaled.max()
        return negligible

    @property
    def is_marginal(self) -> bool:
        """Whether an absolute tolerance, as most solvers have, would accept the model, scaled or not."""
        return bool(self.margin <= PRIMAL * min(np.abs(self.factors).sum(), self.scaled.sum()))

    def expanded(self, variables: Indices, count: int) -> "FarkasCertificate":
        """The same certificate in the whole program, where this subsystem's variables are `variables`."""
        factors, scaled = np.zeros((2, count))
        factors[variables], scaled[variables] = self.factors, self.scaled
        return self._replace(factors=factors, scaled=scaled)


def farkas_certificate(
    program: LinearProgram, y: FloatArray, tolerances: Tolerances
) -> FarkasCertificate | None:
    """The certificate that the row multipliers `y` give, or None if they prove nothing."""
    proof = verify_farkas(program, y, 0.0, scale(program).units, tolerances)
    if proof is None or proof.margin <= 0.0:
        return None
    no_cost, no_rest = np.zeros(len(program.lower)), np.zeros(program.rows)
    factors, sizes = reduced_costs(program.matrix, no_cost, proof.vector, no_rest)
    sizes += program.matrix.transposed_times(np.full(program.rows, LEAST_ENTRY), absolute=True)
    factors[np.abs(factors) <= CANCELLED * sizes] = 0.0
    factors[program.columns :] = proof.vector
    own, scaled = subsystem(program, LimitSet.used_by(factors)), np.abs(factors)
    scaled[own.variables] *= scale(to_program(own.problem)).unit
    is_clear = proof.margin > tolerances.relative * proof.terms + tolerances.zero * np.abs(proof.vector).sum()
    return FarkasCertificate(factors, scaled, proof.margin, bool(is_clear))


def crossed_limits(program: LinearProgram, tolerances: Tolerances) -> LimitSet | None:
    """The limits of the first variable whose lower limit is above its upper limit.

    A row's limits may cross by a rounding error, but a column's may not.
    """
    for j in np.flatnonzero(program.lower > program.upper):
        lower, upper = program.lower[j], program.upper[j]
        is_column, excess = j < program.columns, lower - upper
        if is_column or not tolerances.may_overlook(excess, abs(lower) + abs(upper), excess):
            if not is_column and j - program.columns not in program.index:
                continue  # one side of an empty row is enough
            return LimitSet.of(program).restricted_to(np.arange(len(program.lower)) == j)
    return None


def infeasible_row(program: LinearProgram, tolerances: Tolerances) -> FarkasCertificate | None:
    """The certificate of the shortest row whose activity bounds miss its limit. It needs no solve."""
    n, column = program.columns, Triplets.of(program).column
    ends = program.value * program.lower[column], program.value * program.upper[column]
    lengths, found = np.bincount(program.index, minlength=program.rows), []
    for sign, limit in ((1.0, program.lower[n:]), (-1.0, program.upper[n:])):
        terms = np.maximum(sign * ends[0], sign * ends[1])
        reach, size = (np.bincount(program.index, each, program.rows) for each in (terms, np.abs(terms)))
        rows = np.flatnonzero(sign * limit > reach + tolerances.relative * size + ABSOLUTE_TOLERANCE)
        found += [(lengths[i], i, sign) for i in rows[np.argsort(lengths[rows], kind="stable")[:1]]]
    if not found:
        return None
    _, row, sign = min(found)
    proof = farkas_certificate(program, sign * (np.arange(program.rows) == row), tolerances)
    return proof if proof is not None and proof.is_robust else None


def basis_from_certificate(scaled_factors: FloatArray, columns: int) -> Basis:
    """A basis in which an irreducible certificate is the tableau row of its largest factor."""
    is_basic = scaled_factors == 0.0
    is_basic[scaled_factors.argmax()] = True
    status = np.where(is_basic, BasisStatus.BASIC, BasisStatus.AT_LOWER).astype(np.int8)
    return Basis(status[:columns], status[columns:])


def necessary_limits(proof: FarkasCertificate, limited: Mask, basis: Basis) -> Mask:
    """Mark the variables whose limits this basis shows to be necessary for infeasibility.

    If only one basic variable has a limit, the factors are its row of the tableau, and only it is infeasible.
    Any nonbasic variable with a factor can make it feasible by moving past its own limit, since the other
    basic variables are free. So one factorisation replaces a re-solve for each limit.
    """
    is_basic = np.concatenate([basis.col_status, basis.row_status]) == BasisStatus.BASIC
    if np.count_nonzero(is_basic & limited) != 1:
        return np.zeros_like(limited)
    return ~proof.negligible
