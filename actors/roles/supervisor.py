"""The root actor, which starts and ends each epoch, and recovers from the loss of a host."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import field, replace
from functools import partial
from typing import Any

from asynplex.actors.roles.barrier_control import BarrierControl
from asynplex.actors.roles.base_iteration import BaseIterationActor
from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.dual_iteration import DualIterationActor
from asynplex.actors.roles.epoch_config import EpochConfig
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.iteration import IterationActor
from asynplex.actors.roles.listener import Listener
from asynplex.actors.roles.messages import (
    BarrierReport,
    Checkpoint,
    EndEpoch,
    EpochEnded,
    FromEpoch,
    Interrupt,
    ProgressAck,
    ProgressReport,
)
from asynplex.actors.roles.offloading import offload_if_long
from asynplex.actors.roles.placement import place
from asynplex.actors.roles.row_manager import RowManager
from asynplex.actors.roles.variants import Variant, Variants
from asynplex.actors.runtime import Actor, HostLost, Shared
from asynplex.solver_core.driver.barrier_request import BarrierReason, BarrierRequest
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.driver.epoch import Ending, Epoch, Reason
from asynplex.solver_core.driver.outcome import Outcome
from asynplex.solver_core.factor.refactorisation import update_limit
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.sparse.trimming import give_back_memory
from asynplex.solver_core.threads.thread_pool import ThreadPool

LONG_EPOCH = 1000  # iterations, after which it is worth returning freed memory to the system
FIRST_SPAWN_BATCH = 64  # iteration actors that are spawned before the event loop gets to run
SPAWN_BATCH = 8  # the same, for each later batch

log = logging.getLogger("asynplex")


class Supervisor(Actor[FromEpoch | BarrierReport | Interrupt | HostLost]):
    """The root actor. It runs each epoch and barrier run that the driver asks for, and returns the outcome.

    If every host is lost and it `can_fail_over`, it returns None, and the caller runs `for_failover()` on new
    hosts. If it cannot, it returns the outcome of an interrupted solve.
    """

    driver: Driver
    size: int  # the problem's entries and variables, which predict the work between epochs
    workers: int
    listener: Listener | None = None
    thread_pool: ThreadPool = field(default_factory=ThreadPool)
    deadline: float = math.inf  # on the monotonic clock
    variants: Variants = field(default_factory=dict)
    may_race: bool = False  # whether the barrier method has a core of its own
    can_fail_over: bool = False  # whether the caller may get new hosts if all are lost
    release_on_hosts: Callable[[Shared[Any]], None] | None = None  # frees other hosts' copies of a value
    host_failure: str | None = None  # why the last host was lost, if none is left
    # The state of the solve, which survives a failover.
    counts: dict[str, int] = field(default_factory=partial(defaultdict, int))  # by the fields of `Stats`
    net_dual_pivots: int = 0  # the dual method's pivots, less the primal's
    pending_step: Epoch | BarrierRequest | None = None  # one that could not start, because no host was left

    mailbox_only = True

    def for_failover(self) -> "Supervisor":
        """A copy that has not yet run, and resumes from the pending step."""
        return replace(self, host_failure=None, release_on_hosts=None)

    async def run(self) -> Outcome | None:
        self.interrupt: Interrupt | None = None
        self.shared_program: Shared[LinearProgram] | None = None
        self.barrier: BarrierControl | None = None
        step, self.pending_step = self.pending_step or await self.advance(None), None
        while not isinstance(step, Outcome):
            self.interrupt = self.interrupt or self.mailbox.poll(Interrupt)
            while lost := self.mailbox.poll(HostLost):
                self.record_host_loss(lost)
            if self.host_failure and not self.must_stop():
                self.pending_step = step
                return None
            if isinstance(step, Epoch):
                step = await self.advance(await self.run_epoch(step))
            else:
                await self.run_barrier(step)
                step = await self.advance(None)
        self.method = "dual" if self.net_dual_pivots > 0 else "primal"
        if self.can_fail_over:
            self.host_failure = None
        return step

    def must_stop(self) -> bool:
        return self.interrupt is not None or (self.host_failure is not None and not self.can_fail_over)

    async def advance(self, ending: Ending | None) -> Epoch | BarrierRequest | Outcome:
        driver, is_first = self.driver, not self.driver.has_begun
        driver.barrier.can_race = self.may_race and self.spare_host() is not None
        step = await offload_if_long(self, 100.0 * self.size, partial(next_step, driver, ending, self.size))
        if self.barrier is not None and not driver.barrier.has_actor:
            self.barrier.stop()
        if self.listener is not None:
            if is_first and driver.presolved is not None:
                self.listener.presolved(driver.presolved.reduced)
            if isinstance(step, Epoch) and step.reason is not None:
                self.listener.method_chosen("primal" if step.start.dual is None else "dual", step.reason)
        return step

    def spare_host(self) -> int | None:
        """Where the barrier actor can run without holding up an epoch. On this host it has a thread."""
        hosts = self.hosts
        return hosts[-1] if len(hosts) > self.workers or hosts == (self.address.host,) else None

    async def run_barrier(self, request: BarrierRequest) -> None:
        """Start the barrier actor, and unless it is to race, wait for it to end or to pause."""
        barrier = self.barrier = self.barrier or BarrierControl(
            self, self.driver.barrier, self.listener, self.counts, self.release
        )
        if not self.must_stop():
            barrier.serve(request, self.hosts[-1], self.deadline)
        while barrier.is_running and not (request.is_race or self.must_stop()):
            message = await self.mailbox.receive()
            if isinstance(message, BarrierReport):
                barrier.receive(message)
            elif isinstance(message, HostLost):
                self.record_host_loss(message)
            elif isinstance(message, Interrupt):
                self.interrupt = message
        if self.must_stop():
            barrier.end(request, BarrierReason.STOPPED)

    async def run_epoch(self, epoch: Epoch) -> Ending:
        if self.must_stop():
            return Ending(Reason.STOPPED, epoch.start.status)
        if self.shared_program is None or self.shared_program.value is not epoch.program:
            self.release(self.shared_program)
            self.shared_program = Shared(epoch.program)
        start = Shared(epoch.start)
        config = await self.spawn_actors(epoch, self.shared_program, start)
        if self.interrupt is None:
            ending = await self.wait_for_ending(config, epoch)
        else:
            ending = Ending(Reason.STOPPED, epoch.start.status)
        for address in config.addresses():
            self.stop(address)
        self.release(start)
        if log.isEnabledFor(logging.DEBUG):
            reason = ending.reason.value
            log.debug("epoch %d ended after %d iterations: %s", config.epoch, ending.iterations, reason)
        self.counts["iterations"] += ending.iterations
        self.net_dual_pivots += ending.iterations if epoch.start.dual else -ending.iterations
        return replace(ending, reason=Reason.STOPPED) if self.must_stop() else ending

    def release(self, shared: Shared[Any] | None) -> None:
        if self.release_on_hosts is not None and shared is not None:
            self.release_on_hosts(shared)

    async def spawn_actors(
        self, epoch: Epoch, program: Shared[LinearProgram], start: Shared[Start]
    ) -> EpochConfig:
        """An interrupt can make this return before all of a large number of actors have been spawned."""
        self.counts["epochs"] += 1
        is_racing = self.barrier is not None and self.barrier.is_running
        hosts = place(self.workers, self.hosts[: self.workers] if self.may_race else self.hosts)
        actor, manager, noun = roles_for(epoch)
        config = EpochConfig(
            self.counts["epochs"],
            tuple([self.reserve(actor, f"iteration {i}", host) for i, host in enumerate(hosts.workers)]),
            self.reserve(InvertActor, "invert", hosts.invert),
            self.reserve(manager, f"{noun} manager", hosts.managers[0]),
            self.reserve(BasisManager, "basis manager", hosts.managers[1]),
            self.address,
            update_limit(epoch.program.rows),
            ThreadPool() if is_racing else self.thread_pool,  # the barrier method has the other cores
        )
        for i, address in enumerate(config.workers):
            self.spawn(
                self.class_for(actor)(config, program, start, i, i == 0 and self.listener is not None),
                address,
            )
            if i >= FIRST_SPAWN_BATCH and i % SPAWN_BATCH == 0:
                await self.offload(lambda: None)  # let the event loop run, so that a deadline can fire
                self.interrupt = self.mailbox.poll(Interrupt)
                if self.interrupt is not None:
                    return config
        shares_a_host = hosts.invert in hosts.workers
        deadline = self.deadline if config.invert.host == self.address.host else math.inf  # clocks may differ
        self.spawn(
            self.class_for(InvertActor)(config, program, start, shares_a_host, deadline), config.invert
        )
        self.spawn(self.class_for(manager)(config, start), config.selection_manager)
        self.spawn(self.class_for(BasisManager)(config), config.basis_manager)
        return config

    def class_for(self, role: type[Actor[Any]]) -> Variant:
        return self.variants.get(role, role)

    async def wait_for_ending(self, config: EpochConfig, epoch: Epoch) -> Ending:
        """If the epoch is cut short by a lost host, its ending has the last checkpoint's basis."""
        last_good = Ending(Reason.LOST, epoch.start.status)
        while True:
            message = await self.mailbox.receive()
            if isinstance(message, HostLost):
                self.record_host_loss(message)
                return last_good
            if isinstance(message, Interrupt):
                if self.interrupt is not None:  # a second interrupt: the actors may be stuck
                    return last_good
                self.interrupt = message
                self.send(config.selection_manager, EndEpoch(0, Reason.STOPPED))
            elif isinstance(message, BarrierReport):
                if self.barrier is not None and self.barrier.receive(message):
                    self.send(config.selection_manager, EndEpoch(0, Reason.WORK_LIMIT))
            elif message.epoch != config.epoch:
                continue
            elif isinstance(message, Checkpoint):
                last_good = Ending(Reason.LOST, message.status, message.iterations)
            elif isinstance(message, EpochEnded):
                self.counts["inverts"] += message.inverts
                self.counts["unattractive"] += message.unattractive
                self.counts["refused_offers"] += message.refusals
                return message.ending
            else:
                self.report_progress(message, epoch)
                self.send(config.workers[0], ProgressAck())

    def report_progress(self, report: ProgressReport, epoch: Epoch) -> None:
        if self.listener is not None:
            objective = epoch.offset + epoch.cost_unit * report.objective
            iterations = self.counts["iterations"] + report.iterations
            self.listener.simplex_progress(iterations, objective, report.infeasibility)

    def record_host_loss(self, lost: HostLost) -> None:
        self.counts["lost_hosts"] += 1
        if self.barrier is not None:
            self.barrier.note_lost_host(lost.host)
        if self.hosts:
            log.warning(
                "%s; resuming from the last good basis on the %d that remain", lost.cause, len(self.hosts)
            )
        else:
            self.host_failure = lost.cause


def roles_for(epoch: Epoch) -> tuple[type[BaseIterationActor], type[ColumnManager], str]:
    """The iteration actor and the selection manager of the epoch's method, and what a candidate is."""
    if epoch.start.dual is None:
        return IterationActor, ColumnManager, "column"
    return DualIterationActor, RowManager, "row"


def next_step(driver: Driver, ending: Ending | None, size: int = 0) -> Epoch | BarrierRequest | Outcome:
    if ending is not None and ending.iterations > LONG_EPOCH:
        give_back_memory(size)
    return driver.advance(ending)
