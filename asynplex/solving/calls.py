"""The calls that solve one problem, from asynchronous code or any other.

They import asyncio only when they need a loop, since that import takes longer than a small solve.
"""

from collections.abc import Sequence

from asynplex.actors.roles.variants import Variant
from asynplex.actors.runtime.observer import Observer
from asynplex.options import options_among
from asynplex.result import Result
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.problem import Problem
from asynplex.solving.blocking import BlockingRun, can_block
from asynplex.transport import Transport


async def solve(
    problem: Problem,
    workers: int = 1,
    transport: Transport | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Basis | None = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    *,
    observer: Observer | Sequence[Observer] | None = None,
    method: str = "auto",
    cores: int = 1,
    tolerance: float | None = None,
    objective_limit: float | None = None,
    roles: Sequence[Variant] = (),
) -> Result:
    """Solve a linear program with `workers` iteration actors.

    With no `transport`, one worker runs in this loop and more run in subprocesses. `pricing` is "steepest" or
    "dantzig". A `basis` may come from before any edits of the problem, and turns presolve off.
    `method` is "primal", "dual", "barrier" (with crossover), or "auto" to choose among them. "paper" is Hall
    and McKinnon's setting: the primal method with Dantzig's rule, from the logical basis, with no presolve.
    `cores` lets it use up to that many, for threads and for a race of the barrier and simplex methods.
    `time_limit` is in seconds, and covers start-up, presolve and solving. `tolerance` is the violation that
    a verdict may have, relative to the size of the terms in each row and reduced cost.
    `iteration_limit` counts pivots and bound flips. An `observer` is told of every message and step.
    `objective_limit` ends the solve as soon as the optimum is known to be worse than that value.
    Each of `roles` is a subclass of one of the paper's actors, and runs in its place.

    At a limit, the result has the last point and basis. Cancelling ends every actor, and gives no result.
    """
    options = options_among(locals())
    from asynplex.solving.in_loop import LoopRun

    return await LoopRun(problem, options).run()


def solve_sync(
    problem: Problem,
    workers: int = 1,
    transport: Transport | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Basis | None = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    *,
    observer: Observer | Sequence[Observer] | None = None,
    method: str = "auto",
    cores: int = 1,
    tolerance: float | None = None,
    objective_limit: float | None = None,
    roles: Sequence[Variant] = (),
) -> Result:
    """`solve` for code that is not asynchronous: a script, any thread or a notebook. Ctrl-C cancels it."""
    options = options_among(locals())
    if can_block(problem, options):
        return BlockingRun(problem, options).run()
    from asynplex.solving.in_loop import LoopRun
    from asynplex.solving.own_loop import run_in_own_loop

    return run_in_own_loop(LoopRun(problem, options).run())
