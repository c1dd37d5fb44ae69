"""Figure 4: the column selection manager."""

from asynplex.actors.roles.epoch_config import MAX_LAG, EpochConfig
from asynplex.actors.roles.messages import (
    BasisChanged,
    Candidate,
    EndEpoch,
    EpochEnded,
    ToSelectionManager,
    Unattractive,
    Updated,
)
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.driver.epoch import Ending, Reason
from asynplex.solver_core.primal.candidate_pool import CandidatePool
from asynplex.solver_core.primal.edge_pool import EdgePool
from asynplex.solver_core.simplex.pool import Pool
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Start


class ColumnManager(Actor[ToSelectionManager]):
    """The actor that gives each idle iteration actor the best column that no other holds.

    It also ends the epoch. An empty pool is not enough for that while any actor is busy, since that actor's
    result may refill the pool. Once all are idle, every change and price has arrived, because each actor
    sends those before it becomes idle.
    """

    config: EpochConfig
    start: Shared[Start]

    mailbox_only = True
    urgent = True
    receives_at = "C1", "C2", "C4"
    selection_step = "CHUZC"

    async def run(self) -> None:
        start, selection_step = self.start.value, self.selection_step
        self.record = record = BasisRecord(start)
        self.pool = pool = self.new_pool(start)
        self.idle = list(range(len(self.config.workers)))  # longest idle first
        self.busy_since: dict[int, int] = {}  # the basis at which each busy actor got its column, in order
        self.latest_basis = 0  # that any actor has reported
        self.unattractive = self.refusals = 0
        self.work = 0.0
        self.used_factors = {0}  # the bases whose factors have been used
        receive, worked, hand_out_candidates = self.mailbox.receive, self.worked, self.hand_out_candidates
        # One iteration actor's messages arrive in order, so they need no filter. An `EndEpoch` from the
        # invert actor or the supervisor may overtake them, but is valid at any basis.
        is_deliverable = self.is_deliverable if len(self.idle) > 1 else None

        hand_out_candidates()
        while self.busy_since:
            message = await receive(where=is_deliverable)
            if type(message) is BasisChanged:  # C1
                record.apply(
                    message.entering, message.leaving, message.position, message.leaving_status, message.flips
                )
                pool.note_leaving(message.leaving)
                self.used_factors.add(message.factored)
                if message.basis >= self.latest_basis:
                    self.latest_basis = message.basis + 1
                continue
            if type(message) is Updated:  # C2
                pool.update(message.basis, message.update)
                self.work = message.work
                await worked(selection_step, pool.work)
            elif type(message) is Unattractive:  # C4
                pool.reject(message.index, message.basis, message.value, message.weight)
                self.unattractive += 1
            else:
                assert type(message) is EndEpoch
                return self.end_epoch(message.reason, message.column)
            self.refusals += message.refusals
            if message.basis > self.latest_basis:
                self.latest_basis = message.basis
            del self.busy_since[message.worker]
            self.idle.append(message.worker)
            hand_out_candidates()  # C3, C5
        self.end_epoch(Reason.EXHAUSTED)

    def new_pool(self, start: Start) -> Pool | CandidatePool:
        return EdgePool(start) if start.settings.steepest else CandidatePool(start)

    def is_deliverable(self, message: ToSelectionManager) -> bool:
        """Changes must be applied in order. The pool accepts prices and rejections in any order."""
        kind = type(message)
        return kind is Updated or kind is Unattractive or message.basis <= self.record.basis

    def hand_out_candidates(self) -> None:
        pool, busy_since = self.pool, self.busy_since
        if busy_since and self.latest_basis - next(iter(busy_since.values())) > MAX_LAG:
            return  # let the slowest actor catch up, or its mailbox would grow without limit
        while self.idle and (column := pool.take()) >= 0:
            worker = self.idle.pop(0)
            busy_since[worker] = self.latest_basis
            self.send(self.config.workers[worker], Candidate(self.latest_basis, column, pool.score))

    def end_epoch(self, reason: Reason, column: int = -1) -> None:
        record = self.record
        rejected = record.basis - record.iterations
        ending = Ending(
            reason, record.statuses(), record.iterations, rejected, self.pool.weights(), column, self.work
        )
        self.send(
            self.config.supervisor,
            EpochEnded(
                self.config.epoch, ending, self.unattractive, self.refusals, len(self.used_factors) - 1
            ),
        )
