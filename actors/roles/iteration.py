"""Figure 3: an iteration actor."""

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
from asynplex.solver_core.primal.iterate import Iterate


class IterationActor(Peer):
    """Takes one candidate at a time through a simplex iteration, overlapping with its peers."""

    async def run(self) -> None:
        """The whole figure is here, since awaiting a part of it would add a tenth to the actors' cost."""
        team, program, start = self.team, self.program.value, self.start.value
        iterate = await compute(
            self, 30.0 * len(program.value), partial(Iterate, program, start, team.thread_pool)
        )
        self.begin(iterate)
        send, worked, receive, poll = self.send, self.worked, self.mailbox.receive, self.mailbox.poll
        is_due = self.is_due if self.peers else None  # alone, it knows every basis first
        iteration_limit, work_limit = start.settings.iteration_limit, start.settings.work_limit
        counter, earlier_work = team.thread_pool, team.thread_pool.spent
        while True:
            # Get a candidate, and its pivotal column at the latest basis known.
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
            await worked("FTRAN", iterate.ftran(candidate.index))

            # Offer it for as long as it stays attractive.
            refusals, has_turn = 0, False
            while not has_turn:
                while news := poll(BasisChange, is_due):  # I3
                    await worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.ftran_step())
                basis = iterate.basis
                if not iterate.is_attractive(candidate.score):
                    break
                if has_turn := not team.makes_offers:
                    break
                send(team.basis_manager, Offer(self.worker, basis))  # I5
                has_turn = type(await receive(OfferAccepted, OfferRefused)) is OfferAccepted  # I6
                if not has_turn:
                    refusals += 1
                    news = await receive(BasisChange, where=is_due)  # I10
                    await worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.ftran_step())
            if not has_turn:
                price = candidate.index, iterate.reduced_cost, iterate.weight
                send(team.selection_manager, Unattractive(self.worker, basis, *price, refusals))  # I4
                continue

            # Use the turn. Whatever CHUZR finds, either the turn passes on or the epoch ends.
            work = counter.spent - earlier_work
            if iterate.iterations >= iteration_limit or work >= work_limit:
                reason = Reason.WORK_LIMIT if work >= work_limit else Reason.LIMIT
                send(team.selection_manager, EndEpoch(basis, reason))
                continue
            change = iterate.chuzr()
            await worked("CHUZR", iterate.work)
            if change is None:
                send(team.selection_manager, EndEpoch(basis, Reason.RAY, candidate.index))
                continue
            self.announce(basis, change)  # I7, I8
            await worked("UPDATE_BASIS", iterate.apply(change))

            # Price the new basis, while the others go on from it.
            await worked("BTRAN", iterate.btran(change))
            prices = iterate.price(change)
            await worked("PRICE", iterate.work)
            if iterate.inaccurate:
                send(team.selection_manager, EndEpoch(basis + 1, Reason.INACCURATE))
            else:
                send(team.selection_manager, Updated(self.worker, basis + 1, prices, refusals, work))  # I9
