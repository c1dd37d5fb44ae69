"""Figure 2: the invert actor."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from asynplex.actors.roles.epoch_config import EpochConfig
from asynplex.actors.roles.messages import BasisChanged, Checkpoint, EndEpoch, NewFactors
from asynplex.actors.roles.offloading import offload_if_long
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.driver.epoch import Reason
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.factor.refactorisation import RefactorisationPolicy
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped

# A checkpoint is sent when the iteration count has grown by this factor. So few can queue up at the
# supervisor, and a lost host still costs only a small share of the pivots.
CHECKPOINT_GROWTH = 1.05
MAX_DEFERRAL = 8  # basis changes for which an INVERT waits for an iteration actor on its own host


class InvertActor(Actor[BasisChanged]):
    """The actor that factorises recent bases while the iterations go on.

    In the figure it never pauses. Here a `RefactorisationPolicy` decides when an INVERT is worth its cost.
    """

    config: EpochConfig
    program: Shared[LinearProgram]
    start: Shared[Start]
    shares_a_host: bool  # with an iteration actor
    deadline: float = math.inf  # on the monotonic clock: an INVERT that is still running then is stopped

    mailbox_only = True
    receives_at = ("V1",)

    async def run(self) -> None:
        stop = StopFlag(self.deadline)
        try:
            await self.invert_repeatedly(stop)
        finally:
            stop.set()  # an INVERT on another thread must not outlive its actor

    async def invert_repeatedly(self, stop: StopFlag) -> None:
        config, start = self.config, self.start.value
        self.record = record = BasisRecord(start)
        inverter = None  # made on first use, since a short re-solve needs none
        self.policy = policy = RefactorisationPolicy(
            start.factors, config.max_etas, self.shares_a_host, config.thread_pool
        )
        basis = checkpointed = 0  # the latest basis to be factorised, and the latest checkpoint's iterations
        while True:
            await self.receive_changes(policy.changes_until_due(record.basis))
            if not policy.is_due(record.basis):
                continue
            if self.shares_a_host and len(config.workers) > 1:
                await self.wait_for_local_change(min(record.basis + MAX_DEFERRAL, basis + config.max_etas))

            inverter = inverter or Inverter(self.program.value.matrix, stop)
            basis, checkpoint = record.basis, None
            if record.iterations > CHECKPOINT_GROWTH * checkpointed:
                checkpointed = record.iterations
                checkpoint = Checkpoint(config.epoch, checkpointed, record.statuses())
            if policy.is_worth_a_thread():
                factors = await self.invert_on_thread(inverter)
            else:
                factorise = partial(unless_stopped, inverter.factorise, record.basic_variables())
                factors = await offload_if_long(self, policy.invert_work, factorise)
                await self.worked("INVERT", inverter.work)
            if factors is None:
                reason = Reason.STOPPED if stop.is_set() else Reason.SINGULAR
                self.send(config.selection_manager, EndEpoch(record.basis, reason))
                return
            policy.restart(basis, factors, inverter.work)
            message = NewFactors(basis, factors)
            for worker in config.workers:
                self.send(worker, message)  # V2
            if checkpoint is not None:
                self.send(config.supervisor, checkpoint)

    async def invert_on_thread(self, inverter: Inverter) -> Factors | None:
        """Factorise on a helper thread, as the paper's Section 5 suggests.

        The factors are collected once the iterations have done about as much counted work as the INVERT
        needs. That does not depend on when the thread finishes, so a run repeats exactly.
        """
        thread_pool, record, policy = self.config.thread_pool, self.record, self.policy
        policy.begin(record.basis)
        inverter.begin(record.basic_variables(), thread_pool)
        try:
            while batch := policy.changes_to_wait(record.basis):
                await self.receive_changes(batch)
            wait = 0.0 if thread_pool.has_done(inverter) else policy.invert_work
            return await offload_if_long(self, wait, partial(unless_stopped, inverter.collect, thread_pool))
        finally:
            thread_pool.drop(inverter)

    async def wait_for_local_change(self, last_basis: int) -> None:
        """Wait until an iteration actor on this host has made a change, or `last_basis` is reached.

        This actor runs when that one waits, which is next at I11. An INVERT that began at I6 would stop the
        one actor that may change the basis, and so all the others too.
        """
        local = {i for i, worker in enumerate(self.config.workers) if worker.host == self.address.host}
        while self.record.basis < last_basis and local.isdisjoint(await self.receive_changes(1)):
            pass

    async def receive_changes(self, batch: int) -> set[int]:
        """Wait for this many changes, and apply all that are here. Returns the workers that made them."""
        is_next = self.is_next if len(self.config.workers) > 1 else None
        record, policy, mailbox, workers = self.record, self.policy, self.mailbox, set()
        changed: BasisChanged | None = await mailbox.receive(BasisChanged, where=is_next, batch=batch)  # V1
        while changed is not None:
            record.apply(
                changed.entering, changed.leaving, changed.position, changed.leaving_status, changed.flips
            )
            policy.add(changed.factored, changed.eta_work)
            workers.add(changed.worker)
            changed = mailbox.poll(BasisChanged, is_next)
        return workers

    def is_next(self, changed: BasisChanged) -> bool:
        """Changes from different actors arrive in any order."""
        return changed.basis == self.record.basis


def unless_stopped(factorise: Callable[[Any], Factors | None], argument: Any) -> Factors | None:
    """Returns None if stopped, since the actor may have ended and could not catch the exception."""
    try:
        return factorise(argument)
    except Stopped:
        return None
