"""The supervisor's dealings with the barrier actor."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from asynplex.actors.roles.barrier import BarrierActor
from asynplex.actors.roles.listener import Listener
from asynplex.actors.roles.messages import BarrierAck, BarrierReport
from asynplex.actors.runtime import Actor, Address, Shared
from asynplex.solver_core.driver.barrier_request import (
    BarrierEnding,
    BarrierIteration,
    BarrierPlan,
    BarrierProgress,
    BarrierReason,
    BarrierRequest,
)
from asynplex.solver_core.driver.barrier_schedule import BarrierSchedule


@dataclass
class BarrierControl:
    """Starts and stops the barrier actor, and passes its reports to the driver's schedule and the listener.

    `address` is that of the actor, while there is one. `release` frees other hosts' copies of a value.
    """

    supervisor: Actor[Any]
    schedule: BarrierSchedule
    listener: Listener | None
    counts: dict[str, int]
    release: Callable[[Shared[Any]], None]
    address: Address[BarrierAck] | None = None
    runs: int = 0

    @property
    def is_running(self) -> bool:
        return self.address is not None and not self.schedule.is_paused

    def serve(self, request: BarrierRequest, host: int, deadline: float) -> None:
        """Start the actor on this host, or let the one that there is go on as the request says."""
        supervisor, self.request = self.supervisor, request
        if self.address is None:
            self.runs, self.program, self.has_begun = self.runs + 1, Shared(request.program), False
            self.address = supervisor.reserve(BarrierActor, "barrier", host)
            is_remote = self.address.host != supervisor.address.host  # so its clock may differ
            arguments = self.schedule.can_race or is_remote, math.inf if is_remote else deadline
            supervisor.spawn(
                BarrierActor(self.runs, self.program, request.limits, supervisor.address, *arguments),
                self.address,
            )
        elif not self.has_begun:
            self.begin_unless_paused()
        elif self.listener is not None:
            self.listener.method_chosen("barrier", request.reason)

    def begin_unless_paused(self) -> None:
        if self.address is not None and self.schedule.plan is not None and not self.schedule.is_paused:
            self.has_begun = True
            self.supervisor.send(self.address, BarrierAck(self.request.threads))
            if self.listener is not None:
                self.listener.barrier_progress(self.request, self.schedule.plan)

    def receive(self, message: BarrierReport) -> bool:
        """Returns whether the simplex method should end its epoch."""
        report = message.report
        if self.address is None or message.run != self.runs:
            return False
        if isinstance(report, BarrierPlan):
            is_urgent = self.schedule.note(report)
            self.begin_unless_paused()
            return is_urgent
        if isinstance(report, BarrierEnding):
            self.counts["crossover_pushes"] += report.pushes
            self.stop()
        else:
            self.supervisor.send(self.address, BarrierAck(self.request.threads))
        if isinstance(report, BarrierIteration) and report.iteration:
            self.counts["barrier_iterations"] += 1
        return self.pass_on(self.request, report)

    def note_lost_host(self, host: int) -> None:
        if self.address is not None and self.address.host == host:
            self.end(self.request, BarrierReason.LOST)

    def end(self, request: BarrierRequest, reason: BarrierReason) -> None:
        self.stop()
        self.pass_on(request, BarrierEnding(reason))

    def stop(self) -> None:
        if self.address is not None:
            self.supervisor.stop(self.address)
            self.release(self.program)
            self.address = None

    def pass_on(self, request: BarrierRequest, report: BarrierProgress | BarrierEnding) -> bool:
        if self.listener is not None:
            self.listener.barrier_progress(request, report)
        return self.schedule.note(report)
