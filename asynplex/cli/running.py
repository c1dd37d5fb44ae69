"""Runs a solve that a signal can stop.

SIGTERM or the first Ctrl-C stops the solve and keeps its result. A second Ctrl-C abandons it.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.status import Status
from asynplex.solving.blocking import SMALL_SIZE, BlockingRun, can_block


def solve_until_signal(problem: Problem, options: Options) -> Result:
    """Solve a small problem without an event loop, and any other in one.

    A loop can handle signals during long steps, but it takes longer to import than a small problem takes to
    solve.
    """
    if can_block(problem, options) and size_of(problem) < SMALL_SIZE:
        run = BlockingRun(problem, options)
        stop = partial(run.interrupt, Status.INTERRUPTED)
        with stop_on_signal(stop):
            return run.run()
    import uvloop

    return uvloop.run(solve_in_loop(problem, options))


@contextmanager
def stop_on_signal(stop: Callable[[], None]) -> Iterator[None]:
    def handle(number: int, _: object) -> None:
        if number == signal.SIGINT:
            signal.signal(number, signal.default_int_handler)
        stop()

    before = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


async def solve_in_loop(problem: Problem, options: Options) -> Result:
    import asyncio

    from asynplex.solving.watching import start

    loop = asyncio.get_running_loop()

    def stop() -> None:
        solve.stop()
        loop.remove_signal_handler(signal.SIGINT)  # the next raises KeyboardInterrupt

    async with start(problem, **options) as solve:
        loop.add_signal_handler(signal.SIGINT, stop)
        loop.add_signal_handler(signal.SIGTERM, solve.stop)
        return await solve.result()
