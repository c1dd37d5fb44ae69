"""Figure 3: an iteration actor."""

from functools import partial

from asynplex.actors.roles.messages import (
    BasisChange,
    BasisChanged,
    Candidate,
    ChuzrOffer,
    EndEpoch,
    NewFactors,
    OfferAccepted,
    OfferRefused,
    Priced,
    Standing,
    ToIteration,
    Unattractive,
)
from asynplex.actors.roles.team import Team, compute
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.program import LinearProgram
from asynplex.solver_core.simplex.iterate import Iterate
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.strategy.epoch import Reason


class IterationActor(Actor[ToIteration]):
    """Takes one candidate at a time through a simplex iteration, overlapping with its peers."""

    team: Team
    program: Shared[LinearProgram]
    start: Shared[Start]
    worker: int
    reports_progress: bool

    async def run(self) -> None:
        team, program = self.team, self.program.value
        iterate = await compute(self, 30.0 * len(program.value), partial(Iterate, program, self.start.value))
        self.iterate = iterate
        self.peers = team.workers[: self.worker] + team.workers[self.worker + 1 :]
        self.iteration_limit = self.start.value.settings.iteration_limit
        send, worked, receive, poll = self.send, self.worked, self.mailbox.receive, self.mailbox.poll
        is_due = self.is_due if self.peers else None  # alone, it knows every basis first
        while True:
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
            await worked("FTRAN", iterate.ftran(candidate.column))

            refusals = 0
            while True:
                while news := poll(BasisChange, is_due):  # I3
                    await worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.ftran_step())
                basis = iterate.basis
                if not iterate.is_attractive(candidate.score):
                    price = iterate.reduced_cost, iterate.weight
                    rejection = Unattractive(self.worker, basis, candidate.column, *price, refusals)
                    send(team.column_manager, rejection)  # I4
                    break
                send(team.basis_manager, ChuzrOffer(self.worker, basis))  # I5
                if type(await receive(OfferAccepted, OfferRefused)) is OfferAccepted:  # I6
                    await self.change_basis(basis, refusals)
                    break
                refusals += 1
                news = await receive(BasisChange, where=is_due)  # I10
                await worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.ftran_step())

    async def change_basis(self, basis: int, refusals: int) -> None:
        """Use the turn. Whatever CHUZR finds, either the turn passes on or the epoch ends."""
        team, iterate, send, worked = self.team, self.iterate, self.send, self.worked
        if iterate.iterations >= self.iteration_limit:
            return send(team.column_manager, EndEpoch(basis, Reason.LIMIT))
        change = iterate.chuzr()
        await worked("CHUZR", iterate.work)
        if change is None:
            return send(team.column_manager, EndEpoch(basis, Reason.RAY, iterate.entering))

        if self.peers:
            news = BasisChange(basis, change)
            for peer in self.peers:
                send(peer, news)  # I7
        changed = BasisChanged(
            basis,
            change.entering,
            change.leaving,
            change.position,
            change.leaving_status,
            iterate.factored,
            iterate.take_eta_work(),
        )
        send(team.invert, changed)  # I8
        send(team.column_manager, changed)
        await worked("UPDATE_BASIS", iterate.apply(change))

        await worked("BTRAN", iterate.btran(change))
        prices = iterate.price(change)
        await worked("PRICE", iterate.work)
        if iterate.inaccurate:
            return send(team.column_manager, EndEpoch(basis + 1, Reason.INACCURATE))
        send(team.column_manager, Priced(self.worker, basis + 1, prices, refusals))  # I9

    async def keep_up(self, news: BasisChange | NewFactors) -> None:
        """While waiting for a candidate or, with too many etas, for new factors."""
        if isinstance(news, BasisChange):
            await self.worked("UPDATE_BASIS", self.iterate.apply(news.change))
        else:
            self.install(news)

    def is_due(self, message: Candidate | BasisChange | NewFactors) -> bool:
        """Any of these can overtake a peer's changes that lead to its basis. It then waits in the mailbox."""
        return message.basis <= self.iterate.basis

    def install(self, news: NewFactors) -> None:
        self.iterate.install(news.factors, news.basis)
        if self.reports_progress:
            standing = Standing(self.team.epoch, self.iterate.iterations, *self.iterate.point.progress())
            self.send(self.team.supervisor, standing)
