"""The observer that gives each epoch its checkers."""

from typing import Any

from asynplex.actors.checkers.algebra import EntersAttractive, FactorsFit, LeavesInfeasible, StaysDualFeasible
from asynplex.actors.checkers.backlog import BoundedBacklog
from asynplex.actors.checkers.candidates import OneHolder, OneRowHolder, QuietEnding
from asynplex.actors.checkers.checker import Scene
from asynplex.actors.checkers.rare_paths import RarePaths
from asynplex.actors.checkers.turns import OneGrant, OnePath
from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.messages import EpochEnded
from asynplex.actors.roles.peer import Peer
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.runtime import Actor, Address, HostLost, Message
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import Observers
from asynplex.solver_core.driver.epoch import Reason

# Those after OnePath rely on the path that it writes.
CHECKERS = (OneGrant, OnePath, QuietEnding, FactorsFit, BoundedBacklog)
PRIMAL_CHECKERS = (OneHolder, EntersAttractive)
DUAL_CHECKERS = (OneRowHolder, LeavesInfeasible, StaysDualFeasible)

NOBODY = Observer()


class Invariants(Observer):
    """Pass one to `solve` as `observer`, on a local or simulated transport. It raises `Violation`.

    `reached` names the rare paths taken so far. It may watch one solve after another, but not two at once.
    """

    def __init__(self) -> None:
        self.reached: set[str] = set()
        self.scenes: dict[int, Scene] = {}  # by epoch
        self.watchers: dict[int, Observer] = {}  # by actor: an old epoch's may run on for a while
        self.mishap = False

    def spawned(self, actor: Actor[Any]) -> None:
        if isinstance(actor, Supervisor):
            self.scenes, self.watchers, self.mishap = {}, {}, False
        elif isinstance(actor, Peer | InvertActor | ColumnManager | BasisManager):
            if isinstance(actor, Peer) and actor.team.epoch not in self.scenes:
                self.begin(Scene(actor.team, actor.program.value, actor.start.value))
            self.scenes[actor.team.epoch].actors[actor.address.number] = actor

    def begin(self, scene: Scene) -> None:
        checkers = (*CHECKERS, *(PRIMAL_CHECKERS if scene.start.dual is None else DUAL_CHECKERS))
        watcher = Observers(*(checker(scene) for checker in checkers), RarePaths(scene, self.reached))
        self.scenes[scene.team.epoch] = scene
        self.watchers.update({member.number: watcher for member in scene.team.members()})
        if self.mishap:
            self.reached.add("recovery")

    def resumed(self, address: Address[Any]) -> None:
        self.watchers.get(address.number, NOBODY).resumed(address)

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        self.watchers.get(address.number, NOBODY).worked(address, step, work)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        (self.watchers.get(sender.number) or self.watchers.get(to.number, NOBODY)).sent(sender, to, message)

    def received(self, address: Address[Any], message: Message) -> None:
        self.watchers.get(address.number, NOBODY).received(address, message)
        if type(message) is HostLost:
            self.mishap = True
        elif type(message) is EpochEnded:
            if message.epoch not in self.scenes:
                raise RuntimeError("Invariants cannot see remote actors: use a local or simulated transport")
            self.mishap |= message.ending.reason in (Reason.SINGULAR, Reason.INACCURATE)
