"""Figure 5: the basis change manager."""

from asynplex.actors.roles.epoch_config import EpochConfig
from asynplex.actors.roles.messages import Offer, OfferAccepted, OfferRefused
from asynplex.actors.runtime import Actor


class BasisManager(Actor[Offer]):
    """The actor that accepts one offer for each basis, so that all actors make the same changes."""

    config: EpochConfig

    mailbox_only = True
    urgent = True

    async def run(self) -> None:
        receive, send, workers = self.mailbox.receive, self.send, self.config.workers
        next_basis = 0  # the figure starts at 1, which no offer would ever match
        while True:
            offer = await receive(Offer)  # R1
            if offer.basis == next_basis:
                send(workers[offer.worker], OfferAccepted(offer.basis))  # R2
                next_basis += 1
            else:
                send(workers[offer.worker], OfferRefused(offer.basis))  # R3
