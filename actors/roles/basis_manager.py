"""Figure 5: the basis change manager."""

from asynplex.actors.roles.messages import Offer, OfferAccepted, OfferRefused
from asynplex.actors.roles.team import Team
from asynplex.actors.runtime import Actor


class BasisManager(Actor[Offer]):
    """Lets exactly one iteration actor change each basis, so that all of them follow one path."""

    team: Team

    mailbox_only = True
    urgent = True

    async def run(self) -> None:
        next_basis = 0  # the figure starts at 1, which no offer would ever match
        while True:
            offer = await self.mailbox.receive(Offer)  # R1
            sender = self.team.workers[offer.worker]
            if offer.basis == next_basis:
                self.send(sender, OfferAccepted(offer.basis))  # R2
                next_basis += 1
            else:
                self.send(sender, OfferRefused(offer.basis))  # R3
