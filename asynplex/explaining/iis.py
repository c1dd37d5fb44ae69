"""The search for an irreducible infeasible subsystem (IIS).

1. A first Farkas certificate comes from one row and its columns' bounds, or else from a solve.
2. `sparsify` looks among the neighbouring rows for a certificate that uses fewer limits.
3. `deletion_filter` drops each limit in turn, unless a basis has already shown that it is necessary.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from asynplex.explaining.solve_sequence import SolveSequence
from asynplex.result import Result
from asynplex.solver_core.analysis.alternative import AlternativePolyhedron
from asynplex.solver_core.analysis.farkas import (
    FarkasCertificate,
    basis_from_certificate,
    crossed_limits,
    farkas_certificate,
    infeasible_row,
    necessary_limits,
)
from asynplex.solver_core.analysis.subsystem import LimitSet, subsystem, with_bounds
from asynplex.solver_core.analysis.triplets import Mask
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import ABSOLUTE_TOLERANCE
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.status import Status
from asynplex.solver_core.verification.tolerances import Tolerances

SMALL_CONFLICT = 3  # a certificate with so few limits is not worth sparsifying
MAX_SEARCH_PIVOTS = 3000  # in each solve of `sparsify`


class IisResult(NamedTuple):
    """The limits that a search ended with, and whether they were shown to be irreducible.

    `factors` is the Farkas certificate, by variable. It is all zeros for crossed limits, and None if no
    certificate was found.
    """

    limits: LimitSet
    factors: FloatArray | None
    minimal: bool


class IisSearch:
    """One search for an IIS, in which `best` is the best certificate so far.

    `background` marks the variables whose limits always hold, and are never dropped.
    """

    best: FarkasCertificate

    def __init__(self, problem: Problem, tolerance: float | None, background: Mask | None = None) -> None:
        self.program = program = to_program(problem)  # this fixes each column that has an infinite cost
        self.problem = with_bounds(problem.replace(c=0.0), program.lower, program.upper)
        self.tolerances = Tolerances.of(tolerance)
        self.background = np.zeros(len(program.lower), bool) if background is None else background

    def find(self, y: FloatArray | None = None) -> SolveSequence[IisResult | None]:
        """Find an IIS, or None if the problem is feasible. `y` is a Farkas vector, if one is known."""
        program = self.program
        if crossed := crossed_limits(program, self.tolerances):
            return IisResult(crossed, np.zeros(len(program.lower)), True)
        first = infeasible_row(program, self.tolerances)
        if first is None and y is not None:
            first = farkas_certificate(program, y, self.tolerances)
        if first is None:
            with suppress(TimeoutError):
                result = yield self.problem, {}
                if result.status is Status.OPTIMAL:
                    return None
                first = self.certificate_from(result)
        if first is None:
            return IisResult(LimitSet.of(program), None, False)

        self.best, minimal = first, False
        with suppress(TimeoutError):
            last = np.inf
            # A much smaller certificate has different neighbours.
            while SMALL_CONFLICT < self.best.size <= last / 2:
                last = self.best.size
                yield from self.sparsify()
            minimal = (yield from self.deletion_filter()) and not self.best.is_marginal
        return IisResult(LimitSet.used_by(self.best.factors), self.best.factors, minimal)

    def sparsify(self) -> SolveSequence[None]:
        alternative = AlternativePolyhedron(self.program, self.best.factors)
        result = yield alternative.problem, {"iteration_limit": MAX_SEARCH_PIVOTS}
        if result.status is Status.OPTIMAL:
            self.keep_if_better(alternative.multipliers(result.x))
            reweighted = alternative.reweighted(result.x)
            result = yield reweighted, {"basis": result.basis, "iteration_limit": MAX_SEARCH_PIVOTS}
            self.keep_if_better(alternative.multipliers(result.x))

    def keep_if_better(self, y: FloatArray) -> None:
        certificate = farkas_certificate(self.program, y, self.tolerances)
        if certificate is not None and certificate.is_robust:
            self.best = min(self.best, certificate, key=rank)

    def deletion_filter(self) -> SolveSequence[bool]:
        """Drop the unnecessary limits, and return whether all that remain were shown to be necessary.

        A limit that is necessary in one set is also necessary in every infeasible subset of it.
        """
        whole = self.program
        small, variables = subsystem(
            whole,
            LimitSet.used_by(self.best.factors).union(LimitSet.of(whole).restricted_to(self.background)),
        )
        program, background = to_program(small), self.background[variables]
        limits = trial = LimitSet.of(program)
        needed = background.copy()
        basis = basis_from_certificate(self.best.scaled[variables], program.columns)
        while True:
            # The dual method ends at one row of the tableau, which `necessary_limits` needs.
            problem = with_bounds(small, *trial.values(program))
            result = yield problem, {"method": "dual", "presolve": False, "basis": basis}
            dropped = limits.variables & ~trial.variables
            if certificate := self.certificate_from(result):
                self.best = certificate.expanded(variables, len(whole.lower))
                limits, basis = limits.restricted_to(background | (certificate.factors != 0.0)), result.basis
                needed |= necessary_limits(certificate, limits.variables, basis)
            elif dropped.any() and shows_feasibility(result, self.best.negligible[variables[dropped]].any()):
                needed |= dropped
            else:
                return False
            if not len(untested := np.flatnonzero(limits.variables & ~needed)):
                return True
            weakest = untested[self.best.scaled[variables[untested]].argmin()]
            trial = limits.restricted_to(np.arange(len(variables)) != weakest)

    def certificate_from(self, result: Result) -> FarkasCertificate | None:
        if result.status is not Status.INFEASIBLE or result.ray is None:
            return None
        return farkas_certificate(to_program(result.problem), result.ray, self.tolerances)


def rank(certificate: FarkasCertificate) -> tuple[bool, int]:
    """A sort key that puts reliable certificates first, and then those with few limits."""
    is_doubtful = (
        not certificate.is_robust
        or certificate.is_marginal
        or bool(certificate.factors[certificate.negligible].any())
    )
    return is_doubtful, certificate.size


def shows_feasibility(result: Result, is_far: bool | np.bool_) -> bool:
    """Whether the result shows that its problem is feasible.

    `is_far` says that the point may be very far from the origin. There the terms are so large that a relative
    tolerance would accept any violation, so an absolute one applies too.
    """
    return result.status is Status.OPTIMAL and not (
        is_far and (result.primal_violation or 0.0) > ABSOLUTE_TOLERANCE
    )
