"""Figure 3's mirror image: an iteration actor of the dual method. Its messages have the same labels."""

from functools import partial

from asynplex.actors.roles.messages import (
    BasisChange,
    Candidate,
    EndEpoch,
    NewFactors,
    Offer,
    OfferAccepted,
    OfferRefused,
    Unattractive,
    Updated,
)
from asynplex.actors.roles.peer import Peer
from asynplex.actors.roles.team import compute
from asynplex.solver_core.driver.epoch import Reason
from asynplex.solver_core.dual.iterate import DualIterate


class DualIterationActor(Peer):
    """Takes one candidate row at a time through a dual simplex iteration, overlapping with its peers."""

    async def run(self) -> None:
        team, program, start = self.team, self.program.value, self.start.value
        make = partial(DualIterate, program, start, len(team.workers) > 1, team.thread_pool)
        iterate = await compute(self, 5.0 * len(program.value), make)
        self.begin(iterate)
        send, worked, receive, poll = self.send, self.worked, self.mailbox.receive, self.mailbox.poll
        is_due = self.is_due if self.peers else None  # alone, it knows every basis first
        iteration_limit, work_limit = start.settings.iteration_limit, start.settings.work_limit
        counter, earlier_work = team.thread_pool, team.thread_pool.spent
        while True:
            # Get a candidate, and its row of the inverse at the latest basis known.
            candidate = await receive(Candidate, BasisChange, NewFactors, where=is_due)  # I11
            if not isinstance(candidate, Candidate):
                await self.keep_up(candidate)
                continue
            while iterate.etas >= team.max_etas:
                await self.keep_up(await receive(BasisChange, NewFactors, where=is_due))
            while factors := poll(NewFactors, is_due):  # I1
                self.install(factors)
            while news := poll(BasisChange, is_due):  # I2
                await worked("UPDATE_BASIS", iterate.apply(news.change))
            await worked("BTRAN", iterate.btran(candidate.index))

            # Price it, and offer it for as long as it stays attractive.
            refusals, has_turn = 0, False
            while not has_turn:
                while news := poll(BasisChange, is_due):  # I3
                    await worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.btran_step(news.change))
                basis = iterate.basis
                if not iterate.is_attractive(candidate.score):
                    break
                if iterate.row is None:
                    await worked("PRICE", iterate.price())
                if has_turn := not team.makes_offers:
                    break
                send(team.basis_manager, Offer(self.worker, basis))  # I5
                has_turn = type(await receive(OfferAccepted, OfferRefused)) is OfferAccepted  # I6
                if not has_turn:
                    refusals += 1
                    news = await receive(BasisChange, where=is_due)  # I10
                    await worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.btran_step(news.change))
            if not has_turn:
                truth = candidate.index, iterate.value, iterate.weight
                send(team.selection_manager, Unattractive(self.worker, basis, *truth, refusals))  # I4
                continue

            # Use the turn. Whatever CHUZC finds, either the turn passes on or the epoch ends.
            work = counter.spent - earlier_work
            if iterate.iterations >= iteration_limit or work >= work_limit:
                reason = Reason.WORK_LIMIT if work >= work_limit else Reason.LIMIT
                send(team.selection_manager, EndEpoch(basis, reason))
                continue
            is_blocked = iterate.chuzc()
            await worked("CHUZC", iterate.work)
            if not is_blocked:
                send(team.selection_manager, EndEpoch(basis, Reason.DUAL_RAY, iterate.leaving))
                continue
            change = iterate.ftran()
            await worked("FTRAN", iterate.work)
            if iterate.inaccurate:
                send(team.selection_manager, EndEpoch(basis, Reason.INACCURATE))
                continue
            self.announce(basis, change)  # I7, I8

            # Find the new basis's values and weights, while the others go on from it.
            values = iterate.update_values(change)
            await worked("FTRAN_DSE", iterate.work)
            send(team.selection_manager, Updated(self.worker, basis + 1, values, refusals, work))  # I9
            await worked("UPDATE_BASIS", iterate.apply(change))
