"""Which of the protocol's rare paths a run has reached. A sweep that misses one has not tested it."""

from typing import Any, cast

from asynplex.actors.checkers.checker import ObservedEpoch
from asynplex.actors.roles.base_iteration import BaseIterationActor
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.dual_iteration import DualIterationActor
from asynplex.actors.roles.epoch_config import MAX_LAG
from asynplex.actors.roles.messages import (
    BasisChanged,
    Candidate,
    EndEpoch,
    NewFactors,
    OfferRefused,
    PeerChange,
    Unattractive,
    Updated,
)
from asynplex.actors.runtime import Address, Message
from asynplex.actors.runtime.inbox import Inbox
from asynplex.actors.runtime.observer import Observer
from asynplex.solver_core.driver.epoch import Reason
from asynplex.solver_core.dual.iterate import DualIterate

RARE_PATHS = (
    "refusal",  # R3
    "unattractive",  # I4
    "early V2",  # factors arrived before the change that leads to their basis
    "out-of-order I7",
    "C2 before C1",  # prices were taken before the change that leads to their basis
    "empty pool",  # an actor was left idle while another was busy
    "refilled pool",  # and later got a candidate
    "grant without a pivot",  # a bound flip, a rejected pivot, a ray or a limit
    "recovery",  # an epoch followed a lost host, a singular basis or an inaccurate pivot
)
DUAL_RARE_PATHS = (
    *RARE_PATHS,
    "long step",  # a change with bound flips
    "row operation",  # a peer's change altered a row that had been priced
    "dual phase 1",
)


class RarePaths(Observer):
    """An observer that adds to `reached` each rare path that one epoch takes."""

    def __init__(self, epoch: ObservedEpoch, reached: set[str]) -> None:
        self.epoch = epoch
        self.reached = reached
        self.left_idle: set[int] = set()
        if epoch.start.dual is not None and epoch.start.dual.is_phase_one:
            reached.add("dual phase 1")
        self.offered: dict[int, int] = {}  # by actor: the row for which its offer was refused

    def resumed(self, address: Address[Any]) -> None:
        actor = self.epoch.actors[address.number]
        if isinstance(actor, BaseIterationActor) and len(actor.mailbox) and hasattr(actor, "iterate"):
            known = {actor.iterate.basis}
            for message in cast(Inbox, actor.mailbox).messages:
                if type(message) is PeerChange or type(message) is NewFactors:
                    if message.basis > actor.iterate.basis and message.basis not in known:
                        self.reached.add("early V2" if type(message) is NewFactors else "out-of-order I7")
                    if type(message) is PeerChange:
                        known.add(message.basis + 1)

    def received(self, address: Address[Any], message: Message) -> None:
        actor = self.epoch.actors[address.number]
        if type(message) is OfferRefused and isinstance(actor, DualIterationActor):
            self.offered[address.number] = cast(DualIterate, actor.iterate).position
        elif type(message) is PeerChange and address.number in self.offered:
            position = self.offered.pop(address.number)
            if position in dict(message.change.column.items()):
                self.reached.add("row operation")
        if isinstance(actor, ColumnManager):
            if actor.idle and actor.latest_basis - min(actor.busy_since.values()) <= MAX_LAG:
                self.reached.add("empty pool")
                self.left_idle.update(self.epoch.config.workers[worker].number for worker in actor.idle)
            if type(message) is Updated and message.basis > actor.record.basis:
                self.reached.add("C2 before C1")

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is OfferRefused:
            self.reached.add("refusal")
        elif type(message) is Unattractive:
            self.reached.add("unattractive")
        elif type(message) is BasisChanged and message.flips is not None:
            self.reached.add("long step")
        elif type(message) is Candidate and to.number in self.left_idle:
            self.reached.add("refilled pool")
        elif (type(message) is BasisChanged and message.position < 0) or (
            type(message) is EndEpoch
            and message.reason in (Reason.RAY, Reason.DUAL_RAY, Reason.LIMIT, Reason.WORK_LIMIT)
        ):
            self.reached.add("grant without a pivot")
