"""What the iteration actors of both methods do alike: tell of their changes, and follow the others'."""

from asynplex.actors.roles.messages import (
    BasisChange,
    BasisChanged,
    Candidate,
    NewFactors,
    Noted,
    Standing,
    ToIteration,
)
from asynplex.actors.roles.team import Team
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.simplex.state import SimplexState


class Peer(Actor[ToIteration]):
    team: Team
    program: Shared[LinearProgram]
    start: Shared[Start]
    worker: int
    reports_progress: bool

    mailbox_only = True

    def begin(self, iterate: SimplexState) -> None:
        self.iterate = iterate
        self.has_reported = False
        self.peers = self.team.workers[: self.worker] + self.team.workers[self.worker + 1 :]

    def announce(self, basis: int, change: Change) -> None:
        if self.peers:
            news = BasisChange(basis, change)
            for peer in self.peers:
                self.send(peer, news)  # I7
        changed = BasisChanged(
            basis,
            change.entering,
            change.leaving,
            change.position,
            change.leaving_status,
            change.flips,
            self.iterate.factored,
            self.iterate.take_eta_work(),
        )
        self.send(self.team.invert, changed)  # I8
        self.send(self.team.selection_manager, changed)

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
        if self.reports_progress and (not self.has_reported or self.mailbox.poll(Noted) is not None):
            self.has_reported = True
            standing = Standing(self.team.epoch, self.iterate.iterations, *self.iterate.progress())
            self.send(self.team.supervisor, standing)
