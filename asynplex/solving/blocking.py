"""A run with no event loop, for a caller that has nothing else to do."""

import math
import time

from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.status import Status
from asynplex.solving.cores import dismiss, may_race
from asynplex.solving.run import Report, Run, check_problem
from asynplex.transport.blocking import BlockingHost

SHORT_STEPS = 50_000  # below this size, a time limit can wait for presolve or any other one step to end
HEED_SECONDS = 0.01  # between looks for an interruption, which a signal handler may have made


def can_block(problem: Problem, options: Options) -> bool:
    check_problem(problem)
    alone = options["transport"] is None and options["workers"] == 1 and not may_race(problem, options)
    return alone and (options["time_limit"] is None or size_of(problem) < SHORT_STEPS)


class BlockingRun(Run):
    def run(self, report: Report | None = None) -> Result:
        self.began = time.monotonic()
        supervisor, deadline = self.supervisor(report), self.began + self.time_limit
        host = BlockingHost(supervisor, self.options["observer"])
        try:
            while self.interruption is None:
                if (now := time.monotonic()) >= deadline:
                    self.interrupt(Status.TIME_LIMIT)
                elif host.run_until(min(deadline, now + HEED_SECONDS)):
                    break
            else:
                host.post(self.interruption)
                host.run_until(math.inf)
        finally:
            host.close()
            dismiss(self.thread_pool, self.options["observer"])
        return self.result(supervisor, host.result)
