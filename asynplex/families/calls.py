"""`solve_many` and `solve_each`. With many problems, solving each in one process is the fastest way."""

import asyncio
import itertools
from collections.abc import AsyncGenerator, AsyncIterable, Iterable
from contextlib import aclosing
from typing import Any

from asynplex.families.dask_executor import DaskExecutor
from asynplex.families.process_executor import ProcessExecutor
from asynplex.families.requests import WireResult, make_request
from asynplex.options import Options, options_among
from asynplex.result import Result
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem
from asynplex.transport import SubprocessTransport
from asynplex.transport.cluster.client import check_client

Problems = Iterable[Problem] | AsyncIterable[Problem]


async def solve_many(
    problems: Iterable[Problem],
    *,
    client: Any = None,
    processes: int | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Basis | None = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    method: str = "auto",
    tolerance: float | None = None,
) -> list[Result]:
    """Solve each problem, and return the results in the same order.

    They are spread over the cluster of `client`, a `dask.distributed.Client`, or else over `processes`
    local ones, by default one for each core. The other arguments are as for `solve`, and apply to each
    problem separately. A problem whose process dies or freezes is given to another. Cancelling gives nothing.
    """
    options = options_among(locals())
    family = [checked(number, problem) for number, problem in enumerate(iterable(problems, Iterable))]
    async with aclosing(solve_as_completed(family, executor_for(client, processes), options)) as each:
        results = {number: result async for number, result in each}
    return [results[number] for number in range(len(family))]


def solve_each(
    problems: Problems,
    *,
    client: Any = None,
    processes: int | None = None,
    pricing: str = "steepest",
    presolve: bool = True,
    basis: Basis | None = None,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    method: str = "auto",
    tolerance: float | None = None,
) -> AsyncGenerator[tuple[int, Result], None]:
    """`solve_many`, yielding each problem's index and result as it finishes.

    Problems are taken only as there is room for them, from an ordinary or an asynchronous iterable, and none
    is kept once it has been yielded. An error is raised after the results that were ready. To stop the
    processes as soon as a loop is left early, wrap this in `contextlib.aclosing`.
    """
    options = options_among(locals())
    return solve_as_completed(
        iterable(problems, Iterable, AsyncIterable), executor_for(client, processes), options
    )


def iterable(problems: Any, *kinds: type) -> Any:
    if not isinstance(problems, kinds):
        raise InputError(f"problems must be an iterable of Problem, not {type(problems).__name__}")
    return problems


def checked(number: int, problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"problems[{number}] must be a Problem, not {type(problem).__name__}")
    return problem


def executor_for(client: Any, processes: int | None) -> ProcessExecutor | DaskExecutor:
    if client is not None and processes is not None:
        raise InputError("give a client or a number of processes, not both")
    try:
        return (
            ProcessExecutor(SubprocessTransport(processes))
            if client is None
            else DaskExecutor(check_client(client))
        )
    except ValueError as error:
        raise InputError(str(error)) from None


async def solve_as_completed(
    problems: Problems, executor: ProcessExecutor | DaskExecutor, options: Options
) -> AsyncGenerator[tuple[int, Result], None]:
    """Submit problems while the executor has capacity, and yield each result as it arrives.

    A problem counts against the capacity until its result is taken, so a slow reader slows the source too.
    """
    finished: asyncio.Queue[tuple[int, Problem, asyncio.Future[WireResult]] | None] = asyncio.Queue()
    answers: set[asyncio.Future[WireResult]] = set()
    has_room = asyncio.Event()

    async def submit(number: int, problem: Problem) -> None:
        answers.add(answer := executor.submit(make_request(number, checked(number, problem), options)))
        answer.add_done_callback(lambda _: finished.put_nowait((number, problem, answer)))
        while len(answers) >= executor.capacity():
            has_room.clear()
            await has_room.wait()

    async def feed() -> None:
        numbers = itertools.count()
        if isinstance(problems, AsyncIterable):
            async for problem in problems:
                await submit(next(numbers), problem)
        else:
            for problem in problems:
                await submit(next(numbers), problem)

    feeding = asyncio.create_task(feed())
    feeding.add_done_callback(lambda _: finished.put_nowait(None))
    try:
        failed = None
        while not finished.empty() if failed else answers or not feeding.done():
            if (item := await finished.get()) is None:
                continue
            number, problem, answer = item
            answers.remove(answer)
            if answer.cancelled() or answer.exception():
                failed = failed or answer
                feeding.cancel()
            else:
                has_room.set()
                yield number, Result(problem, **vars(answer.result()))
        (failed or feeding).result()
    finally:
        for unfinished in (feeding, *answers):
            unfinished.cancel()
        await executor.close()
        await asyncio.gather(feeding, *answers, return_exceptions=True)
