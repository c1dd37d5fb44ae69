"""How a basis starts another solve: its statuses, and the warm start that a result's basis carries."""

from asynplex.solver_core.basis import Basis, set_numbering, statuses_for
from asynplex.solver_core.driver.suspension import Suspension
from asynplex.solver_core.driver.warm_start import LazyWarmStart, WarmStart
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.problem import Problem, matrix_of, numbering_of


def statuses(problem: Problem, basis: Basis) -> StatusArray:
    """The status of each variable. Columns added since the basis was made are nonbasic, and rows basic."""
    return statuses_for(basis, *numbering_of(problem))


def attach_warm_start(basis: Basis, problem: Problem, warm_start: WarmStart | LazyWarmStart) -> None:
    """Call this only on a new basis, since a solve must never change one that the caller holds.

    Comparing or pickling the basis ignores the warm start.
    """
    set_numbering(basis, numbering_of(problem))
    vars(basis)["_warm_start"] = warm_start


def warm_start_of(basis: Basis | None, problem: Problem) -> WarmStart | LazyWarmStart | None:
    """Returns None unless edits have made the problem's matrix and the basis's from the same first one."""
    warm_start: WarmStart | LazyWarmStart | None = None if basis is None else vars(basis).get("_warm_start")
    if warm_start is None or (lineage := warm_start.program.lineage) is None:
        return None
    return warm_start if lineage.origin == matrix_of(problem).lineage.origin else None


def attach_suspension(basis: Basis, problem: Problem, suspension: Suspension) -> None:
    """As `attach_warm_start`, for the basis of a solve that was stopped."""
    vars(basis)["_suspension"] = problem, suspension


def suspension_of(basis: Basis | None, problem: Problem, may_presolve: bool) -> Suspension | None:
    """Returns None unless the basis is that of a stopped solve of this very problem."""
    stopped, suspension = (None, None) if basis is None else vars(basis).get("_suspension", (None, None))
    return (
        suspension
        if stopped is problem and suspension and (may_presolve or not suspension.presolved)
        else None
    )
