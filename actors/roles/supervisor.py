"""The root actor: it starts each epoch, ends it, and recovers from whatever went wrong in it."""

import logging
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import field, replace
from functools import partial
from typing import Any

from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.dual_iteration import DualIterationActor
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.iteration import IterationActor
from asynplex.actors.roles.messages import (
    Checkpoint,
    EndEpoch,
    EpochEnded,
    FromEpoch,
    Interrupt,
    Noted,
    Standing,
)
from asynplex.actors.roles.peer import Peer
from asynplex.actors.roles.placement import place
from asynplex.actors.roles.row_manager import RowManager
from asynplex.actors.roles.team import Team, compute
from asynplex.actors.runtime import Actor, HostLost, Shared
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.driver.epoch import Ending, Epoch, Reason
from asynplex.solver_core.driver.outcome import Outcome
from asynplex.solver_core.factor.refactorisation import most_etas
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.simplex.start import Start
from asynplex.solver_core.sparse.trimming import give_back_memory
from asynplex.solver_core.threads.thread_pool import ThreadPool

LONG_EPOCH = 1000  # iterations, after which the etas and the working memory are worth giving back
SMALL_TEAM = 64  # iteration actors that are started at one go
STARTS_A_TURN = 8  # of the rest

log = logging.getLogger("asynplex")


class Supervisor(Actor[FromEpoch | Interrupt | HostLost]):
    """Runs the epochs that the driver asks for, each with new actors, and returns its outcome.

    `progress` is called with the iterations so far, the objective (minimised) and the sum of infeasibilities.
    If every host is lost, `stranded` says why. It then returns None if it `may_move`, for its `successor` to
    go on with other hosts, and otherwise the outcome of an interruption.
    """

    driver: Driver
    size: int  # the problem's entries and variables, which foretell the work between epochs
    workers: int
    progress: Callable[[int, float, float], None] | None = None
    thread_pool: ThreadPool = field(default_factory=ThreadPool)
    deadline: float = math.inf  # on the monotonic clock
    is_private: bool = False  # whether nobody can see the actors' messages
    may_move: bool = False
    forget: Callable[[Shared[Any]], None] | None = None  # tells other hosts that a value will serve no more
    stranded: str | None = None
    # How far the solve has come.
    tally: Counter[str] = field(default_factory=Counter)  # the counts among the fields of `Stats`
    lead: int = 0  # of the dual method's pivots over the primal's
    first_method: str | None = None  # that of the first epoch, once it has begun
    pending: Epoch | None = None  # for which no host was left

    mailbox_only = True

    def successor(self) -> "Supervisor":
        return replace(self, stranded=None, forget=None)

    async def run(self) -> Outcome | None:
        self.interrupt: Interrupt | None = None
        self.shared: Shared[LinearProgram] | None = None
        step, self.pending = self.pending or await self.advance(None), None
        while isinstance(step, Epoch):
            self.interrupt = self.interrupt or self.mailbox.poll(Interrupt)
            while lost := self.mailbox.poll(HostLost):
                self.note_loss(lost)
            if self.stranded and not self.must_stop():
                self.pending = step
                return None
            ending = await self.run_epoch(step)
            log.debug(
                "epoch %d ended after %d iterations: %s",
                self.tally["epochs"],
                ending.iterations,
                ending.reason.value,
            )
            self.tally["iterations"] += ending.iterations
            self.lead += ending.iterations if step.start.dual else -ending.iterations
            step = await self.advance(ending)
        self.method = "dual" if self.lead > 0 else "primal"
        if self.may_move:
            self.stranded = None
        return step

    def must_stop(self) -> bool:
        return self.interrupt is not None or (self.stranded is not None and not self.may_move)

    async def advance(self, ending: Ending | None) -> Epoch | Outcome:
        return await compute(self, 100.0 * self.size, partial(next_step, self.driver, ending, self.size))

    async def run_epoch(self, epoch: Epoch) -> Ending:
        ending = Ending(Reason.STOPPED, epoch.start.status)
        if self.must_stop():
            return ending
        if self.shared is None or self.shared.value is not epoch.program:
            self.let_go(self.shared)
            self.shared = Shared(epoch.program)
        start = Shared(epoch.start)
        team = await self.start_team(epoch, self.shared, start)
        if self.interrupt is None:
            ending = await self.follow(team, epoch)
        for address in team.members():
            self.stop(address)
        self.let_go(start)
        return replace(ending, reason=Reason.STOPPED) if self.must_stop() else ending

    def let_go(self, shared: Shared[Any] | None) -> None:
        if self.forget is not None and shared is not None:
            self.forget(shared)

    async def start_team(self, epoch: Epoch, program: Shared[LinearProgram], start: Shared[Start]) -> Team:
        """An interrupt leaves a large team half started."""
        self.tally["epochs"] += 1
        hosts = place(self.workers, self.hosts)
        actor, manager, noun = roles_for(epoch)
        self.first_method = self.first_method or ("primal" if epoch.start.dual is None else "dual")
        team = Team(
            self.tally["epochs"],
            tuple(self.reserve(actor, f"iteration {i}", host) for i, host in enumerate(hosts.workers)),
            self.reserve(InvertActor, "invert", hosts.invert),
            self.reserve(manager, f"{noun} manager", hosts.managers[0]),
            self.reserve(BasisManager, "basis manager", hosts.managers[1]),
            self.address,
            most_etas(epoch.program.rows),
            self.thread_pool,
            makes_offers=self.workers > 1 or not self.is_private,
        )
        for i, address in enumerate(team.workers):
            self.spawn(actor(team, program, start, i, i == 0 and self.progress is not None), address)
            if i >= SMALL_TEAM and i % STARTS_A_TURN == 0:
                await self.offload(lambda: None)  # the event loop has its turn, and with it any deadline
                self.interrupt = self.mailbox.poll(Interrupt)
                if self.interrupt is not None:
                    return team
        shares_a_host = any(worker.host == team.invert.host for worker in team.workers)
        deadline = self.deadline if team.invert.host == self.address.host else math.inf  # clocks may differ
        self.spawn(InvertActor(team, program, start, shares_a_host, deadline), team.invert)
        self.spawn(manager(team, start), team.selection_manager)
        if team.makes_offers:
            self.spawn(BasisManager(team), team.basis_manager)
        return team

    async def follow(self, team: Team, epoch: Epoch) -> Ending:
        last_good = Ending(Reason.LOST, epoch.start.status)
        while True:
            message = await self.mailbox.receive()
            if isinstance(message, HostLost):
                self.note_loss(message)
                return last_good
            if isinstance(message, Interrupt):
                if self.interrupt is not None:  # asked twice: do not wait for actors that may be stuck
                    return last_good
                self.interrupt = message
                self.send(team.selection_manager, EndEpoch(0, Reason.STOPPED))
            elif message.epoch != team.epoch:
                continue
            elif isinstance(message, Checkpoint):
                last_good = Ending(Reason.LOST, message.status, message.iterations)
            elif isinstance(message, EpochEnded):
                self.tally["inverts"] += message.inverts
                self.tally["unattractive"] += message.unattractive
                self.tally["refused_offers"] += message.refusals
                return message.ending
            else:
                self.report(message, epoch)
                self.send(team.workers[0], Noted())

    def report(self, standing: Standing, epoch: Epoch) -> None:
        if self.progress is not None:
            objective = epoch.offset + epoch.cost_unit * standing.objective
            self.progress(self.tally["iterations"] + standing.iterations, objective, standing.infeasibility)

    def note_loss(self, lost: HostLost) -> None:
        self.tally.update(lost_hosts=1)
        if self.hosts:
            log.warning(
                "%s; resuming from the last good basis on the %d that remain", lost.cause, len(self.hosts)
            )
        else:
            self.stranded = lost.cause


def roles_for(epoch: Epoch) -> tuple[type[Peer], type[ColumnManager], str]:
    """Those in which the methods differ, and what their candidates are."""
    if epoch.start.dual is None:
        return IterationActor, ColumnManager, "column"
    return DualIterationActor, RowManager, "row"


def next_step(driver: Driver, ending: Ending | None, size: int = 0) -> Epoch | Outcome:
    if ending is not None and ending.iterations > LONG_EPOCH:
        give_back_memory(size)
    return driver.advance(ending)
