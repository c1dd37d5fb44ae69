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
        team, mailbox, program, is_due = self.team, self.mailbox, self.program.value, self.is_due
        iterate = await compute(self, 30.0 * len(program.value), partial(Iterate, program, self.start.value))
        self.iterate = iterate
        self.peers = team.workers[: self.worker] + team.workers[self.worker + 1 :]
        self.iteration_limit = self.start.value.settings.iteration_limit
        while True:
            candidate = await self.wait_for_candidate()  # I11
            while factors := mailbox.poll(NewFactors, is_due):  # I1
                self.install(factors)
            while news := mailbox.poll(BasisChange, is_due):  # I2
                await self.worked("UPDATE_BASIS", iterate.apply(news.change))
            await self.worked("FTRAN", iterate.ftran(candidate.column))

            refusals = 0
            while True:
                while news := mailbox.poll(BasisChange, is_due):  # I3
                    await self.worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.ftran_step())
                if not iterate.is_attractive(candidate.score):
                    price = iterate.reduced_cost, iterate.weight
                    rejection = Unattractive(self.worker, iterate.basis, candidate.column, *price, refusals)
                    self.send(team.column_manager, rejection)  # I4
                    break
                self.send(team.basis_manager, ChuzrOffer(self.worker, iterate.basis))  # I5
                if type(await mailbox.receive(OfferAccepted, OfferRefused)) is OfferAccepted:  # I6
                    await self.change_basis(refusals)
                    break
                refusals += 1
                news = await mailbox.receive(BasisChange, where=is_due)  # I10
                await self.worked("UPDATE_BASIS", iterate.apply(news.change) + iterate.ftran_step())

    async def change_basis(self, refusals: int) -> None:
        """Use the turn. Whatever CHUZR finds, either the turn passes on or the epoch ends."""
        team, iterate, basis = self.team, self.iterate, self.iterate.basis
        send, worked = self.send, self.worked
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
            return send(team.column_manager, EndEpoch(iterate.basis, Reason.INACCURATE))
        send(team.column_manager, Priced(self.worker, iterate.basis, prices, refusals))  # I9

    async def wait_for_candidate(self) -> Candidate:
        """Keep up with the others meanwhile. With too many etas, wait for new factors as well."""
        iterate, candidate = self.iterate, None
        while candidate is None or iterate.basis - iterate.factored >= self.team.max_etas:
            message = await self.mailbox.receive(Candidate, BasisChange, NewFactors, where=self.is_due)
            if type(message) is Candidate:
                candidate = message
            elif type(message) is BasisChange:
                await self.worked("UPDATE_BASIS", iterate.apply(message.change))
            elif type(message) is NewFactors:
                self.install(message)
        return candidate

    def is_due(self, message: Candidate | BasisChange | NewFactors) -> bool:
        """Any of these can overtake the changes that lead to its basis. It then waits in the mailbox."""
        return message.basis <= self.iterate.basis

    def install(self, news: NewFactors) -> None:
        self.iterate.install(news.factors, news.basis)
        if self.reports_progress:
            standing = Standing(self.team.epoch, self.iterate.iterations, *self.iterate.point.progress())
            self.send(self.team.supervisor, standing)
