"""A solve with no event loop, for a caller that has nothing else to do."""

import math
import time
from collections.abc import Generator

from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.status import Status
from asynplex.solving.cores import close_thread_pool, may_race
from asynplex.solving.reporting import ProgressCallback
from asynplex.solving.run import Run, check_problem
from asynplex.transport.blocking import BlockingHost

SMALL_SIZE = 50_000  # below this size, presolve and every other step are too short to overrun a time limit
POLL_SECONDS = 0.01  # between checks for an interruption, which a signal handler may have made


def can_block(problem: Problem, options: Options) -> bool:
    check_problem(problem)
    is_local = options["transport"] is None and options["workers"] == 1 and not may_race(problem, options)
    return is_local and (options["time_limit"] is None or size_of(problem) < SMALL_SIZE)


class BlockingRun(Run):
    """One solve whose actors all run in the calling thread, with no event loop."""

    def run(self, report: ProgressCallback | None = None) -> Result:
        *_, result = self.slices(POLL_SECONDS, report)
        assert result is not None
        return result

    def slices(
        self, seconds: float, report: ProgressCallback | None = None
    ) -> Generator[Result | None, None, None]:
        """Solve for about `seconds` at a time. Yields None after each slice, and at last the result."""
        self.began = time.monotonic()
        supervisor, deadline = self.supervisor(report), self.began + self.time_limit
        host = BlockingHost(supervisor, self.options["observer"])
        try:
            while self.interruption is None:
                if (now := time.monotonic()) >= deadline:
                    self.interrupt(Status.TIME_LIMIT)
                elif host.run_until(min(deadline, now + seconds)):
                    break
                else:
                    yield None
            else:
                host.post(self.interruption)
                host.run_until(math.inf)
        finally:
            host.close()
            close_thread_pool(self.thread_pool, self.options["observer"])
        yield self.result(supervisor, host.result)
