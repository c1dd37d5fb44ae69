"""The warm start that a result's `Basis` carries. It is no part of the basis's value, and is not pickled."""

from asynplex.solver_core.basis import Basis
from asynplex.solver_core.driver.warm_start import LazyWarmStart, WarmStart
from asynplex.solver_core.problem import Problem, matrix_of


def attach_warm_start(basis: Basis, problem: Problem, warm_start: WarmStart | LazyWarmStart) -> None:
    """Only for a new basis, before the caller has it: a solve never changes one that it is given."""
    vars(basis)["_warm_start"] = matrix_of(problem).lineage, warm_start


def warm_start_of(basis: Basis | None, problem: Problem) -> WarmStart | LazyWarmStart | None:
    """None unless the problem's matrix is the one that it was made for, or has grown from that."""
    if basis is None or (carried := vars(basis).get("_warm_start")) is None:
        return None
    warm_start: WarmStart | LazyWarmStart = carried[1]
    return warm_start if matrix_of(problem).lineage.extends(carried[0]) else None
