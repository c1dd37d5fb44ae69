"""Figure 2: the invert actor."""

from functools import partial

from asynplex.actors.roles.messages import BasisChanged, Checkpoint, EndEpoch, NewFactors
from asynplex.actors.roles.team import Team, compute
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.program import LinearProgram
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.strategy.epoch import Reason

OVERHEAD = 20_000.0  # the work of an INVERT beyond its kernel: messages, allocation and installing
CHECKPOINT_GROWTH = 1.05  # ever rarer, so few can pile up, and a lost host costs a small share of the pivots


class InvertActor(Actor[BasisChanged]):
    """Factorises recent bases while the iterations go on.

    With a processor to itself it does so without pause, as in the paper. When `paced`, it waits until the
    etas have cost the iteration actors as much work as an INVERT does, which makes the sum of the two least.
    """

    team: Team
    program: Shared[LinearProgram]
    start: Shared[Start]
    paced: bool

    async def run(self) -> None:
        team, start = self.team, self.start.value
        self.record = record = BasisRecord(start)
        inverter = Inverter(self.program.value.matrix)
        self.factored, self.eta_work = 0, 0.0
        work = 50.0 * (start.factors.size + start.factors.count)  # a guess, until an INVERT is counted
        is_next, saved = self.is_next, 0
        while True:
            self.follow(await self.mailbox.receive(BasisChanged, where=is_next))  # V1
            while changed := self.mailbox.poll(BasisChanged, is_next):
                self.follow(changed)
            can_wait = 2 * (record.basis - self.factored) < team.max_etas
            if self.paced and can_wait and self.eta_work < work + OVERHEAD:
                continue

            factors = await compute(self, work, partial(inverter.factorise, record.basic_variables()))
            if factors is None:
                self.send(team.column_manager, EndEpoch(record.basis, Reason.SINGULAR))
                return
            self.factored, self.eta_work, work = record.basis, 0.0, inverter.work
            await self.worked("INVERT", work)
            news = NewFactors(record.basis, factors)
            for worker in team.workers:
                self.send(worker, news)  # V2
            if record.iterations > CHECKPOINT_GROWTH * saved:
                saved = record.iterations
                self.send(team.supervisor, Checkpoint(team.epoch, saved, record.statuses()))

    def is_next(self, changed: BasisChanged) -> bool:
        """Changes from different actors arrive in any order."""
        return changed.basis == self.record.basis

    def follow(self, changed: BasisChanged) -> None:
        self.record.apply(changed.entering, changed.leaving, changed.position, changed.leaving_status)
        if changed.factored == self.factored:  # else the cure is already on its way
            self.eta_work += changed.eta_work
