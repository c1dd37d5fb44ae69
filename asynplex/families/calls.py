"""`solve_many` and `solve_each`: a family whose members are each solved once, and then dropped."""

import asyncio
import itertools
from collections.abc import AsyncGenerator, AsyncIterable, Iterable, Iterator
from contextlib import aclosing
from typing import Any

from asynplex.families.arguments import (
    Bases,
    as_problem,
    as_problems,
    check_iterable,
    check_place,
    checked_start,
    each_basis,
    naming,
    transport_or_default,
)
from asynplex.families.dask_tasks import DaskTasks
from asynplex.families.dispatcher import MAX_BATCH_JOBS
from asynplex.families.jobs import Job, MemberRecord, Round
from asynplex.families.messages import RoundSettings
from asynplex.families.sessions import Sessions
from asynplex.options import options_among
from asynplex.result import Result
from asynplex.solver_core.problem import Problem
from asynplex.transport import Transport

Problems = Iterable[Problem] | AsyncIterable[Problem]

LOOKAHEAD = 5 * MAX_BATCH_JOBS  # `solve_many`'s jobs in progress for each worker: enough for full batches
JOBS_PER_PASS = 32  # that are submitted before the event loop has a turn


async def solve_many(
    problems: Iterable[Problem],
    *,
    client: Any = None,
    processes: int | None = None,
    transport: Transport | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Bases = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    method: str = "auto",
    tolerance: float | None = None,
    objective_limit: float | None = None,
) -> list[Result]:
    """Solve each problem, and return the results in the same order.

    They are spread over the cluster of `client`, a `dask.distributed.Client`, or the workers of `transport`,
    or else over `processes` local ones, by default one for each core. `basis` is one for all the problems, or
    a list with one or None for each. The other arguments are as for `solve`, and apply to each problem
    separately. A problem whose worker dies or freezes is given to another. Cancelling gives nothing.
    """
    settings = settings_among(locals())
    family = as_problems(problems)
    bases, workers = each_basis(basis, len(family)), workers_for(transport, client, processes)
    lookahead = LOOKAHEAD if client is None else 1
    async with aclosing(solve_as_completed(family, bases, settings, workers, lookahead)) as each:
        results = {number: result async for number, result in each}
    return [results[number] for number in range(len(family))]


def solve_each(
    problems: Problems,
    *,
    client: Any = None,
    processes: int | None = None,
    transport: Transport | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Bases = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    method: str = "auto",
    tolerance: float | None = None,
    objective_limit: float | None = None,
) -> AsyncGenerator[tuple[int, Result], None]:
    """`solve_many`, yielding each problem's index and result as it finishes.

    Problems are taken only as there is room for them, from an ordinary or an asynchronous iterable, and none
    is kept once it has been yielded. An iterable of bases is read in step with them. An error is raised after
    the results that were ready. To stop the workers as soon as a loop is left early, wrap this in
    `contextlib.aclosing`.
    """
    settings = settings_among(locals())
    check_iterable(problems, Iterable, AsyncIterable)
    workers = workers_for(transport, client, processes)
    return solve_as_completed(problems, each_basis(basis, None), settings, workers, lookahead=1)


def settings_among(arguments: dict[str, Any]) -> RoundSettings:
    return RoundSettings.of(options_among(arguments | {"basis": None}), None, keeps_members=False)


def workers_for(transport: Transport | None, client: Any, processes: int | None) -> Sessions | DaskTasks:
    check_place(transport, client, processes)
    return (
        Sessions(transport_or_default(transport, processes), processes)
        if client is None
        else DaskTasks(client)
    )


async def solve_as_completed(
    problems: Problems,
    bases: Iterator[object],
    settings: RoundSettings,
    workers: Sessions | DaskTasks,
    lookahead: int,
) -> AsyncGenerator[tuple[int, Result], None]:
    """Keep `lookahead` times the workers' capacity in progress, and yield each result as it arrives.

    A problem is in progress until its result is taken, so a slow reader slows the source too.
    """
    round, numbers, has_room = Round(0, settings), itertools.count(), asyncio.Event()

    async def submit(problem: Problem) -> None:
        as_problem(number := next(numbers), problem)
        with naming(number):
            basis = checked_start(problem, next(bases))
        workers.submit(Job(round, number, MemberRecord(number), problem, basis))
        if (number + 1) % JOBS_PER_PASS == 0:
            await asyncio.sleep(0)
        while round.unfinished + len(round.finished) >= lookahead * workers.capacity():
            has_room.clear()
            await has_room.wait()

    async def feed() -> None:
        await workers.open()
        if isinstance(problems, AsyncIterable):
            async for problem in problems:
                await submit(problem)
        else:
            for problem in problems:
                await submit(problem)

    feeding = asyncio.create_task(feed())
    feeding.add_done_callback(lambda _: round.end_submissions())
    try:
        async with aclosing(round.results()) as results:
            async for finished in results:
                has_room.set()
                yield finished
        feeding.result()
    finally:
        feeding.cancel()
        await workers.close()
        await asyncio.gather(feeding, return_exceptions=True)
