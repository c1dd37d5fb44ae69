"""The warm start data that a result's `Basis` carries. Comparing or pickling the basis ignores it."""

from asynplex.solver_core.basis import Basis
from asynplex.solver_core.driver.warm_start import LazyWarmStart, WarmStart
from asynplex.solver_core.problem import Problem, matrix_of


def attach_warm_start(basis: Basis, problem: Problem, warm_start: WarmStart | LazyWarmStart) -> None:
    """Call this only on a new basis, since a solve must never change one that the caller holds."""
    vars(basis)["_warm_start"] = matrix_of(problem).lineage, warm_start


def warm_start_of(basis: Basis | None, problem: Problem) -> WarmStart | LazyWarmStart | None:
    """Returns None unless the problem has the matrix that the basis was made for, or an extension of it."""
    if basis is None or (carried := vars(basis).get("_warm_start")) is None:
        return None
    warm_start: WarmStart | LazyWarmStart = carried[1]
    return warm_start if matrix_of(problem).lineage.extends(carried[0]) else None
