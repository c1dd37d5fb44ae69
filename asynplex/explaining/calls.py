"""The public functions that explain an infeasible or unbounded problem, and their blocking versions."""

from asynplex.explaining.conflict import Conflict, require_conflict, search_for_conflict
from asynplex.explaining.repair import Repair, search_for_repair
from asynplex.explaining.runaway import Runaway, reduce_ray
from asynplex.explaining.solve_sequence import (
    SharedOptions,
    SolveSequence,
    run_sequence,
    run_sequence_sync,
    solve_to_verdict,
)
from asynplex.explaining.weights import Weights, as_weights
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving.run import check_problem


async def find_conflict(
    problem: Problem, time_limit: float | None = None, *, tolerance: float | None = None
) -> Conflict:
    """Find an irreducible infeasible subsystem (IIS): a small set of rows and bounds that cannot all hold.

    A feasible problem raises `InputError`. After `time_limit` seconds it returns the best set so far, marked
    as not minimal. `tolerance` is as for `solve`. Cancelling the call ends every actor, and returns nothing.
    """
    shared = checked_options(problem, time_limit, tolerance)
    return await run_sequence(conflict_sequence(problem, shared), shared, problem)


def find_conflict_sync(
    problem: Problem, time_limit: float | None = None, *, tolerance: float | None = None
) -> Conflict:
    """`find_conflict` for code that is not asynchronous."""
    shared = checked_options(problem, time_limit, tolerance)
    return run_sequence_sync(conflict_sequence(problem, shared), shared)


async def find_repair(
    problem: Problem,
    time_limit: float | None = None,
    *,
    weight: float = 1.0,
    row_weights: Weights = None,
    col_weights: Weights = None,
    tolerance: float | None = None,
) -> Repair:
    """Find a feasibility relaxation: the moves of limits, least in weighted total, that make it feasible.

    Of all the relaxations with that total, it returns the one with the best objective.

    `row_weights` and `col_weights` are each a number, a sequence or a mapping by name, and `weight` is the
    default. An entry may be a pair, for the lower and the upper limit. A limit of weight `inf` may not move.
    It raises `InputError` if that leaves no repair, and `TimeoutError` after `time_limit` seconds.
    """
    shared = checked_options(problem, time_limit, tolerance)
    weights = as_weights(problem, weight, row_weights, col_weights)
    return await run_sequence(search_for_repair(problem, weights, shared.tolerance), shared, problem)


def find_repair_sync(
    problem: Problem,
    time_limit: float | None = None,
    *,
    weight: float = 1.0,
    row_weights: Weights = None,
    col_weights: Weights = None,
    tolerance: float | None = None,
) -> Repair:
    """`find_repair` for code that is not asynchronous."""
    shared = checked_options(problem, time_limit, tolerance)
    weights = as_weights(problem, weight, row_weights, col_weights)
    return run_sequence_sync(search_for_repair(problem, weights, shared.tolerance), shared)


async def find_runaway(
    problem: Problem, time_limit: float | None = None, *, tolerance: float | None = None
) -> Runaway:
    """Find an unbounded ray with few columns. A problem that is not unbounded raises `InputError`.

    After `time_limit` seconds it returns the best ray so far, or raises `TimeoutError` if it has none.
    """
    shared = checked_options(problem, time_limit, tolerance)
    return await run_sequence(runaway_sequence(problem, shared), shared, problem)


def find_runaway_sync(
    problem: Problem, time_limit: float | None = None, *, tolerance: float | None = None
) -> Runaway:
    """`find_runaway` for code that is not asynchronous."""
    shared = checked_options(problem, time_limit, tolerance)
    return run_sequence_sync(runaway_sequence(problem, shared), shared)


def checked_options(problem: Problem, time_limit: float | None, tolerance: float | None) -> SharedOptions:
    check_problem(problem)
    return SharedOptions(time_limit, tolerance)


def conflict_sequence(problem: Problem, shared: SharedOptions) -> SolveSequence[Conflict]:
    return require_conflict((yield from search_for_conflict(problem, shared.tolerance)))


def runaway_sequence(problem: Problem, shared: SharedOptions) -> SolveSequence[Runaway]:
    result = yield from solve_to_verdict(problem)
    if result.status is not Status.UNBOUNDED or result.ray is None:
        fact = "is infeasible" if result.status is Status.INFEASIBLE else "has an optimum"
        raise InputError(f"the problem {fact}, so it has no unbounded ray")
    return (yield from reduce_ray(problem, result.ray, shared.tolerance))
