"""The observer that gives each epoch its checkers."""

from typing import Any

from asynplex.actors.checkers.backlog import BoundedBacklog
from asynplex.actors.checkers.candidates import NoEarlyEnding, OneColumnHolder, OneRowHolder
from asynplex.actors.checkers.change_order import OneGrant, OnePath
from asynplex.actors.checkers.checker import ObservedEpoch
from asynplex.actors.checkers.numerics import (
    EntersAttractive,
    FactorsSolveBasis,
    LeavesInfeasible,
    StaysDualFeasible,
)
from asynplex.actors.checkers.rare_paths import RarePaths
from asynplex.actors.roles.base_iteration import BaseIterationActor
from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.messages import EpochEnded
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.runtime import Actor, Address, HostLost, Message
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import Observers
from asynplex.solver_core.driver.epoch import Reason

# Those after OnePath rely on the path that it records.
CHECKERS = (OneGrant, OnePath, NoEarlyEnding, FactorsSolveBasis, BoundedBacklog)
PRIMAL_CHECKERS = (OneColumnHolder, EntersAttractive)
DUAL_CHECKERS = (OneRowHolder, LeavesInfeasible, StaysDualFeasible)

NO_OBSERVER = Observer()


class Invariants(Observer):
    """An observer that checks the protocol's invariants, and raises `Violation` if one fails.

    Pass it to `solve` as `observer`, on a local or simulated transport. `reached` names the rare paths taken
    so far. It may watch one solve after another, but not two at once.
    """

    needs_live_actors = True

    def __init__(self) -> None:
        self.reached: set[str] = set()
        self.epochs: dict[int, ObservedEpoch] = {}  # by number
        self.observers: dict[int, Observer] = {}  # by actor, since an actor may outlive its epoch
        self.has_failed = False

    def spawned(self, actor: Actor[Any]) -> None:
        if isinstance(actor, Supervisor):
            self.epochs, self.observers, self.has_failed = {}, {}, False
        elif isinstance(actor, BaseIterationActor | InvertActor | ColumnManager | BasisManager):
            if isinstance(actor, BaseIterationActor) and actor.config.epoch not in self.epochs:
                self.begin(ObservedEpoch(actor.config, actor.program.value, actor.start.value))
            self.epochs[actor.config.epoch].actors[actor.address.number] = actor

    def begin(self, epoch: ObservedEpoch) -> None:
        checkers = (*CHECKERS, *(PRIMAL_CHECKERS if epoch.start.dual is None else DUAL_CHECKERS))
        observer = Observers(*(checker(epoch) for checker in checkers), RarePaths(epoch, self.reached))
        self.epochs[epoch.config.epoch] = epoch
        self.observers.update({address.number: observer for address in epoch.config.addresses()})
        if self.has_failed:
            self.reached.add("recovery")

    def resumed(self, address: Address[Any]) -> None:
        self.observers.get(address.number, NO_OBSERVER).resumed(address)

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        self.observers.get(address.number, NO_OBSERVER).worked(address, step, work)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        (self.observers.get(sender.number) or self.observers.get(to.number, NO_OBSERVER)).sent(
            sender, to, message
        )

    def received(self, address: Address[Any], message: Message) -> None:
        self.observers.get(address.number, NO_OBSERVER).received(address, message)
        if type(message) is HostLost:
            self.has_failed = True
        elif type(message) is EpochEnded:
            if message.epoch not in self.epochs:
                raise RuntimeError("Invariants cannot see remote actors: use a local or simulated transport")
            self.has_failed |= message.ending.reason in (Reason.SINGULAR, Reason.INACCURATE)
