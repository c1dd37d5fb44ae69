"""The barrier actor. It is not in the paper: it finds a basis from which the paper's actors can finish."""

import math
from functools import partial
from typing import TYPE_CHECKING

from asynplex.actors.roles.messages import BarrierAck, BarrierReport
from asynplex.actors.roles.offloading import offload_if_long
from asynplex.actors.runtime import Actor, Address, Shared
from asynplex.solver_core.driver.barrier_request import BarrierEnding, BarrierLimits, BarrierPlan
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.threads.stop_flag import StopFlag

if TYPE_CHECKING:
    from asynplex.solver_core.driver.barrier_run import BarrierRun


class BarrierActor(Actor[BarrierAck]):
    """The actor that runs the barrier method and crossover, and reports to the supervisor after each step."""

    number: int  # of this run, among those of the solve
    program: Shared[LinearProgram]
    limits: BarrierLimits
    supervisor: Address[BarrierReport]
    runs_alongside: bool = False  # whether its host goes on during its steps, to run others or to stop it
    deadline: float = math.inf  # on the monotonic clock

    mailbox_only = True

    async def run(self) -> None:
        run = await self.offload(partial(self.new_run, StopFlag(self.deadline)))
        try:
            is_unacknowledged = False
            while True:
                report = await offload_if_long(self, run.next_work, run.advance)
                await self.worked(run.step, run.work)
                if is_unacknowledged:  # so reports never queue up, and the supervisor has a turn after each
                    run.threads = (await self.mailbox.receive(BarrierAck)).threads
                self.send(self.supervisor, BarrierReport(self.number, report))
                if isinstance(report, BarrierEnding):
                    return
                is_unacknowledged = not isinstance(report, BarrierPlan)
                if not is_unacknowledged:  # the plan is acknowledged only when it is to be carried out
                    run.threads = (await self.mailbox.receive(BarrierAck)).threads
        finally:
            run.close()

    def new_run(self, stop: StopFlag) -> "BarrierRun":
        """The kernels are imported here, since most solves never need them."""
        from asynplex.solver_core.driver.barrier_run import BarrierRun

        return BarrierRun(self.program.value, self.limits, stop)
