"""Figure 4: the column selection manager."""

from asynplex.actors.roles.messages import (
    BasisChanged,
    Candidate,
    EndEpoch,
    EpochEnded,
    ToSelectionManager,
    Unattractive,
    Updated,
)
from asynplex.actors.roles.team import MAX_LAG, Team
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.driver.epoch import Ending, Reason
from asynplex.solver_core.primal.candidate_pool import CandidatePool
from asynplex.solver_core.primal.edge_pool import EdgePool
from asynplex.solver_core.simplex.pool import Pool
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Start


class ColumnManager(Actor[ToSelectionManager]):
    """Gives each idle iteration actor the best column that is not out with another, and ends the epoch.

    An empty pool proves nothing while any actor is busy, since its result may refill the pool. Once all are
    idle, every change and price has arrived, because each actor sends those before it falls idle.
    """

    team: Team
    start: Shared[Start]

    mailbox_only = True
    urgent = True
    selection_step = "CHUZC"

    async def run(self) -> None:
        start = self.start.value
        self.record = record = BasisRecord(start)
        self.pool = pool = self.new_pool(start)
        self.idle = list(range(len(self.team.workers)))  # longest idle first
        self.busy_since: dict[int, int] = {}  # the basis at which each other one got its column, oldest first
        self.newest = 0  # the latest basis that any actor has reported
        self.unattractive = self.refusals = 0
        self.work = 0.0
        self.factored = {0}  # the bases whose factors have been used
        receive, worked = self.mailbox.receive, self.worked
        # A lone actor's messages come in order. Another's ending may overtake them, but any basis suits it.
        is_due = self.is_due if len(self.idle) > 1 else None

        self.hand_out_candidates()
        while self.busy_since:
            message = await receive(where=is_due)
            if type(message) is BasisChanged:  # C1
                record.apply(
                    message.entering, message.leaving, message.position, message.leaving_status, message.flips
                )
                pool.note_leaving(message.leaving)
                self.factored.add(message.factored)
                if message.basis >= self.newest:
                    self.newest = message.basis + 1
                continue
            if type(message) is Updated:  # C2
                pool.update(message.basis, message.update)
                self.work = message.work
                await worked(self.selection_step, pool.work)
            elif type(message) is Unattractive:  # C4
                pool.reject(message.index, message.basis, message.value, message.weight)
                self.unattractive += 1
            else:
                assert type(message) is EndEpoch
                return self.end_epoch(message.reason, message.column)
            self.refusals += message.refusals
            if message.basis > self.newest:
                self.newest = message.basis
            del self.busy_since[message.worker]
            self.idle.append(message.worker)
            self.hand_out_candidates()  # C3, C5
        self.end_epoch(Reason.EXHAUSTED)

    def new_pool(self, start: Start) -> Pool | CandidatePool:
        return EdgePool(start) if start.settings.steepest else CandidatePool(start)

    def is_due(self, message: ToSelectionManager) -> bool:
        """Changes are followed in order. Prices and rejections may overtake them: the pool allows for it."""
        kind = type(message)
        return kind is Updated or kind is Unattractive or message.basis <= self.record.basis

    def hand_out_candidates(self) -> None:
        pool, busy_since = self.pool, self.busy_since
        if busy_since and self.newest - next(iter(busy_since.values())) > MAX_LAG:
            return  # let the slowest actor catch up, or its mailbox would grow without end
        while self.idle and (column := pool.take()) >= 0:
            worker = self.idle.pop(0)
            busy_since[worker] = self.newest
            self.send(self.team.workers[worker], Candidate(self.newest, column, pool.score))

    def end_epoch(self, reason: Reason, column: int = -1) -> None:
        record = self.record
        rejected = record.basis - record.iterations
        ending = Ending(
            reason, record.statuses(), record.iterations, rejected, self.pool.weights(), column, self.work
        )
        self.send(
            self.team.supervisor,
            EpochEnded(self.team.epoch, ending, self.unattractive, self.refusals, len(self.factored) - 1),
        )
