"""A solve with no event loop, for a caller that has nothing else to do."""

import math
import time

from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.status import Status
from asynplex.solving.cores import close_thread_pool, may_race
from asynplex.solving.run import ProgressCallback, Run, check_problem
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
        self.began = time.monotonic()
        supervisor, deadline = self.supervisor(report), self.began + self.time_limit
        host = BlockingHost(supervisor, self.options["observer"])
        try:
            while self.interruption is None:
                if (now := time.monotonic()) >= deadline:
                    self.interrupt(Status.TIME_LIMIT)
                elif host.run_until(min(deadline, now + POLL_SECONDS)):
                    break
            else:
                host.post(self.interruption)
                host.run_until(math.inf)
        finally:
            host.close()
            close_thread_pool(self.thread_pool, self.options["observer"])
        return self.result(supervisor, host.result)
