"""Figure 3: an iteration actor."""

from functools import partial

from asynplex.actors.roles.base_iteration import BaseIterationActor
from asynplex.actors.roles.messages import (
    Candidate,
    EndEpoch,
    NewFactors,
    Offer,
    OfferAccepted,
    OfferRefused,
    PeerChange,
    Unattractive,
    Updated,
)
from asynplex.actors.roles.offloading import offload_if_long
from asynplex.solver_core.driver.epoch import Reason
from asynplex.solver_core.primal.iterate import PrimalIterate


class IterationActor(BaseIterationActor):
    """An actor that takes one candidate column at a time through a primal simplex iteration."""

    async def run(self) -> None:
        """The whole figure is in one method, since awaiting sub-methods adds a tenth to the actors' cost."""
        config, program, start = self.config, self.program.value, self.start.value
        iterate = await offload_if_long(
            self, 30.0 * len(program.value), partial(PrimalIterate, program, start, config.thread_pool)
        )
        self.begin(iterate)
        send, worked, receive, poll = self.send, self.worked, self.mailbox.receive, self.mailbox.poll
        peers, broadcast = self.peers, self.broadcast
        is_deliverable = self.is_deliverable if peers else None  # without peers, no message is early
        iteration_limit, work_limit = start.settings.iteration_limit, start.settings.work_limit
        work_counter, earlier_work = config.thread_pool, config.thread_pool.spent
        while True:
            # Get a candidate, and its pivotal column at the latest basis known.
            candidate = await receive(Candidate, PeerChange, NewFactors, where=is_deliverable)  # I11
            if not isinstance(candidate, Candidate):
                await self.catch_up(candidate)
                continue
            while iterate.etas >= config.max_etas:
                await self.catch_up(await receive(PeerChange, NewFactors, where=is_deliverable))
            while factors := poll(NewFactors, is_deliverable):  # I1
                self.install(factors)
            while peers and (peer := poll(PeerChange, is_deliverable)):  # I2
                await worked("UPDATE_BASIS", iterate.apply(peer.change))
            await worked("FTRAN", iterate.ftran(candidate.index))

            # Offer it for as long as it stays attractive.
            refusals, is_accepted = 0, False
            while not is_accepted:
                while peers and (peer := poll(PeerChange, is_deliverable)):  # I3
                    await worked("UPDATE_BASIS", iterate.apply(peer.change) + iterate.ftran_step())
                basis = iterate.basis
                if not iterate.is_attractive(candidate.score):
                    break
                send(config.basis_manager, Offer(self.worker, basis))  # I5
                is_accepted = type(await receive(OfferAccepted, OfferRefused)) is OfferAccepted  # I6
                if not is_accepted:
                    refusals += 1
                    peer = await receive(PeerChange, where=is_deliverable)  # I10
                    await worked("UPDATE_BASIS", iterate.apply(peer.change) + iterate.ftran_step())
            if not is_accepted:
                actual = candidate.index, iterate.reduced_cost, iterate.weight
                send(config.selection_manager, Unattractive(self.worker, basis, *actual, refusals))  # I4
                continue

            # Only this actor may change this basis. Whatever CHUZR finds, it must broadcast a change or end
            # the epoch, or its peers would wait for ever.
            work = work_counter.spent - earlier_work
            if iterate.iterations >= iteration_limit or work >= work_limit:
                reason = Reason.WORK_LIMIT if work >= work_limit else Reason.LIMIT
                send(config.selection_manager, EndEpoch(basis, reason))
                continue
            change = iterate.chuzr()
            await worked("CHUZR", iterate.work)
            if change is None:
                send(config.selection_manager, EndEpoch(basis, Reason.RAY, candidate.index))
                continue
            broadcast(basis, change)  # I7, I8
            await worked("UPDATE_BASIS", iterate.apply(change))

            # Price the new basis, while the others go on from it.
            await worked("BTRAN", iterate.btran(change))
            prices = iterate.price(change)
            await worked("PRICE", iterate.work)
            if iterate.inaccurate:
                send(config.selection_manager, EndEpoch(basis + 1, Reason.INACCURATE))
            else:
                send(config.selection_manager, Updated(self.worker, basis + 1, prices, refusals, work))  # I9
