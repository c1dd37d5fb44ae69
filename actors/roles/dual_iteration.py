"""Figure 3 for the dual method: an iteration actor. Its messages have the same labels."""

import math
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
from asynplex.solver_core.dual.iterate import DualIterate


class DualIterationActor(BaseIterationActor):
    """An actor that takes one candidate row at a time through a dual simplex iteration."""

    async def run(self) -> None:
        config, program, start = self.config, self.program.value, self.start.value
        make = partial(DualIterate, program, start, len(config.workers) > 1, config.thread_pool)
        iterate = await offload_if_long(self, 5.0 * len(program.value), make)
        self.begin(iterate)
        send, worked, receive, poll = self.send, self.worked, self.mailbox.receive, self.mailbox.poll
        peers, broadcast = self.peers, self.broadcast
        is_deliverable = self.is_deliverable if peers else None  # without peers, no message is early
        iteration_limit, work_limit = start.settings.iteration_limit, start.settings.work_limit
        gain_limit = start.settings.gain_limit
        work_counter, earlier_work = config.thread_pool, config.thread_pool.spent
        while True:
            # Get a candidate, and its row of the inverse at the latest basis known.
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
            await worked("BTRAN", iterate.btran(candidate.index))

            # Price it, and offer it for as long as it stays attractive.
            refusals, is_accepted = 0, False
            while not is_accepted:
                while peers and (peer := poll(PeerChange, is_deliverable)):  # I3
                    await worked("UPDATE_BASIS", iterate.apply(peer.change) + iterate.btran_step(peer.change))
                basis = iterate.basis
                if not iterate.is_attractive(candidate.score):
                    break
                if iterate.row is None:
                    await worked("PRICE", iterate.price())
                send(config.basis_manager, Offer(self.worker, basis))  # I5
                is_accepted = type(await receive(OfferAccepted, OfferRefused)) is OfferAccepted  # I6
                if not is_accepted:
                    refusals += 1
                    peer = await receive(PeerChange, where=is_deliverable)  # I10
                    await worked("UPDATE_BASIS", iterate.apply(peer.change) + iterate.btran_step(peer.change))
            if not is_accepted:
                actual = candidate.index, iterate.value, iterate.weight
                send(config.selection_manager, Unattractive(self.worker, basis, *actual, refusals))  # I4
                continue

            # Only this actor may change this basis. Whatever CHUZC finds, it must broadcast a change or end
            # the epoch, or its peers would wait for ever.
            work = work_counter.spent - earlier_work
            if iterate.iterations >= iteration_limit or work >= work_limit:
                reason = Reason.WORK_LIMIT if work >= work_limit else Reason.LIMIT
                send(config.selection_manager, EndEpoch(basis, reason))
                continue
            if gain_limit < math.inf and iterate.point.gain > gain_limit:
                send(config.selection_manager, EndEpoch(basis, Reason.OBJECTIVE_LIMIT))
                continue
            is_blocked = iterate.chuzc()
            await worked("CHUZC", iterate.work)
            if not is_blocked:
                send(config.selection_manager, EndEpoch(basis, Reason.DUAL_RAY, iterate.leaving))
                continue
            change = iterate.ftran()
            await worked("FTRAN", iterate.work)
            if iterate.inaccurate:
                send(config.selection_manager, EndEpoch(basis, Reason.INACCURATE))
                continue
            broadcast(basis, change)  # I7, I8

            # Find the new basis's values and weights, while the others go on from it.
            values = iterate.update_values(change)
            await worked("FTRAN_DSE", iterate.work)
            send(config.selection_manager, Updated(self.worker, basis + 1, values, refusals, work))  # I9
            await worked("UPDATE_BASIS", iterate.apply(change))
