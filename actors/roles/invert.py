"""Figure 2: the invert actor."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from asynplex.actors.roles.messages import BasisChanged, Checkpoint, EndEpoch, NewFactors
from asynplex.actors.roles.team import Team, compute
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.driver.epoch import Reason
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.factor.refactorisation import RefactorisationPolicy
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped

CHECKPOINT_GROWTH = 1.05  # ever rarer, so few can pile up, and a lost host costs a small share of the pivots


class InvertActor(Actor[BasisChanged]):
    """Factorises recent bases while the iterations go on.

    In the figure it never pauses. Here a `RefactorisationPolicy` decides when an INVERT is worth its cost.
    """

    team: Team
    program: Shared[LinearProgram]
    start: Shared[Start]
    shares_a_host: bool  # with an iteration actor
    deadline: float = math.inf  # on the monotonic clock: an INVERT that is still running then is stopped

    mailbox_only = True

    async def run(self) -> None:
        stop = StopFlag(self.deadline)
        try:
            await self.invert_repeatedly(stop)
        finally:
            stop.set()  # an INVERT on another thread must not outlive its actor

    async def invert_repeatedly(self, stop: StopFlag) -> None:
        team, start = self.team, self.start.value
        self.record = record = BasisRecord(start)
        inverter = None  # many a re-solve never needs one
        self.policy = policy = RefactorisationPolicy(
            start.factors, team.max_etas, self.shares_a_host, team.thread_pool
        )
        saved = 0
        while True:
            await self.take_changes(policy.patience(record.basis))
            if not policy.is_due(record.basis):
                continue

            inverter = inverter or Inverter(self.program.value.matrix, stop)
            basis, checkpoint = record.basis, None
            if record.iterations > CHECKPOINT_GROWTH * saved:
                saved = record.iterations
                checkpoint = Checkpoint(team.epoch, saved, record.statuses())
            if policy.is_worth_a_thread():
                factors = await self.invert_aside(inverter)
            else:
                factorise = partial(unless_stopped, inverter.factorise, record.basic_variables())
                factors = await compute(self, policy.invert_work, factorise)
                await self.worked("INVERT", inverter.work)
            if factors is None:
                reason = Reason.STOPPED if stop.is_set() else Reason.SINGULAR
                self.send(team.selection_manager, EndEpoch(record.basis, reason))
                return
            policy.restart(basis, factors, inverter.work)
            news = NewFactors(basis, factors)
            for worker in team.workers:
                self.send(worker, news)  # V2
            if checkpoint is not None:
                self.send(team.supervisor, checkpoint)

    async def invert_aside(self, inverter: Inverter) -> Factors | None:
        """On a helper thread, as in the paper's Section 5.

        The factors are taken once the iterations have done as much counted work as INVERT should, and not
        when the thread happens to end. So a run repeats exactly.
        """
        thread_pool, record, policy = self.team.thread_pool, self.record, self.policy
        policy.begin(record.basis)
        inverter.begin(record.basic_variables(), thread_pool)
        try:
            while batch := policy.changes_to_wait(record.basis):
                await self.take_changes(batch)
            wait = 0.0 if thread_pool.has_done(inverter) else policy.invert_work
            return await compute(self, wait, partial(unless_stopped, inverter.collect, thread_pool))
        finally:
            thread_pool.drop(inverter)

    async def take_changes(self, batch: int) -> None:
        is_next = self.is_next if len(self.team.workers) > 1 else None
        self.follow(await self.mailbox.receive(BasisChanged, where=is_next, batch=batch))  # V1
        while changed := self.mailbox.poll(BasisChanged, is_next):
            self.follow(changed)

    def is_next(self, changed: BasisChanged) -> bool:
        """Changes from different actors arrive in any order."""
        return changed.basis == self.record.basis

    def follow(self, changed: BasisChanged) -> None:
        self.record.apply(
            changed.entering, changed.leaving, changed.position, changed.leaving_status, changed.flips
        )
        self.policy.add(changed.factored, changed.eta_work)


def unless_stopped(factorise: Callable[[Any], Factors | None], argument: Any) -> Factors | None:
    """The actor may be gone by the time that a stopped INVERT ends, so nobody would take an exception."""
    try:
        return factorise(argument)
    except Stopped:
        return None
