"""The steps that the primal and the dual iteration actors share."""

from asynplex.actors.roles.epoch_config import EpochConfig
from asynplex.actors.roles.messages import (
    BasisChanged,
    Candidate,
    NewFactors,
    PeerChange,
    ProgressAck,
    ProgressReport,
    ToIteration,
)
from asynplex.actors.runtime import Actor, Shared
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.simplex.state import SimplexState


class BaseIterationActor(Actor[ToIteration]):
    """The base class of the iteration actors. It broadcasts its own basis changes, and applies others'.

    Its `peers` are the other iteration actors of the epoch, and `worker` is its own number among them.
    """

    config: EpochConfig
    program: Shared[LinearProgram]
    start: Shared[Start]
    worker: int
    reports_progress: bool

    mailbox_only = True

    def begin(self, iterate: SimplexState) -> None:
        self.iterate = iterate
        self.has_reported = False
        self.peers = self.config.workers[: self.worker] + self.config.workers[self.worker + 1 :]
        if self.peers and any(peer.host != self.address.host for peer in self.peers):
            # The managers answer during long steps. This actor's own method would make a reference cycle.
            iterate.preemption.callback = self.running_host().run_urgent_actors

    def broadcast(self, basis: int, change: Change) -> None:
        config, iterate = self.config, self.iterate
        if self.peers:
            message = PeerChange(basis, change)
            for peer in self.peers:
                self.send(peer, message)  # I7
        changed = BasisChanged(
            basis,
            change.entering,
            change.leaving,
            change.position,
            change.leaving_status,
            change.flips,
            iterate.factored,
            iterate.take_eta_work(),
            self.worker,
        )
        self.send(config.invert, changed)  # I8
        self.send(config.selection_manager, changed)

    async def catch_up(self, message: PeerChange | NewFactors) -> None:
        """Apply a peer's change or new factors, while waiting for a candidate or for factors."""
        if isinstance(message, PeerChange):
            await self.worked("UPDATE_BASIS", self.iterate.apply(message.change))
        else:
            self.install(message)

    def is_deliverable(self, message: Candidate | PeerChange | NewFactors) -> bool:
        """A message can overtake the changes that lead to its basis. It then waits in the mailbox."""
        return message.basis <= self.iterate.basis

    def install(self, message: NewFactors) -> None:
        self.iterate.install(message.factors, message.basis)
        if self.reports_progress and (not self.has_reported or self.mailbox.poll(ProgressAck) is not None):
            self.has_reported = True
            report = ProgressReport(self.config.epoch, self.iterate.iterations, *self.iterate.progress())
            self.send(self.config.supervisor, report)
