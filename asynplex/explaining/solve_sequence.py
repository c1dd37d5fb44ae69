"""Runs an algorithm that needs several solves, from either asynchronous or blocking code.

The algorithm is written once, as a `SolveSequence`: a generator that yields each problem with its options,
and is sent the result. Once the time limit has passed, its `yield` raises `TimeoutError`.
"""

import time
from collections.abc import Generator
from typing import Generic, TypeVar

from asynplex.options import Options, options_among
from asynplex.result import Result
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.status import Status
from asynplex.solving import solve, solve_sync
from asynplex.solving.blocking import SMALL_SIZE

T = TypeVar("T")
SolveRequest = tuple[Problem, Options]
SolveSequence = Generator[SolveRequest, Result, T]


class SharedOptions:
    """The tolerance and the deadline of all the solves in one call. The clock starts when this is made."""

    def __init__(self, time_limit: float | None = None, tolerance: float | None = None) -> None:
        checked = options_among({"time_limit": time_limit, "tolerance": tolerance})
        self.tolerance, limit = checked["tolerance"], checked["time_limit"]
        self.deadline = None if limit is None else time.monotonic() + limit

    def seconds_left(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0.0)


class SequenceRunner(Generic[T]):
    """A driver that steps through a `SolveSequence`, and gives each solve the shared options."""

    answer: T

    def __init__(self, sequence: SolveSequence[T], shared: SharedOptions) -> None:
        self.sequence, self.shared = sequence, shared

    def next_request(self, result: Result | None) -> SolveRequest | None:
        """Take the last result, or None at the start. Return the next solve, or None once `answer` is set."""
        try:
            if result is None:
                problem, options = next(self.sequence)
            elif result.status is Status.TIME_LIMIT:
                problem, options = self.expire()
            else:
                problem, options = self.sequence.send(result)
            while (left := self.shared.seconds_left()) == 0.0:
                problem, options = self.expire()
        except StopIteration as end:
            self.answer = end.value
            return None
        return problem, {**options, "time_limit": left, "tolerance": self.shared.tolerance}

    def expire(self) -> SolveRequest:
        return self.sequence.throw(TimeoutError("the time limit was reached first"))


def run_sequence_sync(sequence: SolveSequence[T], shared: SharedOptions) -> T:
    runner, result = SequenceRunner(sequence, shared), None
    while request := runner.next_request(result):
        result = solve_sync(request[0], **request[1])
    return runner.answer


async def run_sequence(sequence: SolveSequence[T], shared: SharedOptions, problem: Problem) -> T:
    """Run a sequence of solves about `problem` in the caller's event loop.

    If the problem is large, the steps between solves run in a thread. Cancelling does not interrupt such a
    step: it finishes in the background.
    """
    import asyncio

    runner, result, is_large = SequenceRunner(sequence, shared), None, size_of(problem) >= SMALL_SIZE
    advance = runner.next_request
    while request := await asyncio.to_thread(advance, result) if is_large else advance(result):
        await asyncio.sleep(0)  # a short solve may never give the loop a turn
        result = await solve(request[0], **request[1])
    return runner.answer


def solve_to_verdict(problem: Problem) -> SolveSequence[Result]:
    result = yield problem, {}
    if result.status is Status.NUMERICAL_ERROR:
        raise ArithmeticError(
            f"no verdict could be proved, because of numerical difficulties: {result.reason}"
        )
    return result
