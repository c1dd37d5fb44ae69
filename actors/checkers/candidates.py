"""Invariants of the selection manager."""

from typing import Any

from asynplex.actors.checkers.checker import Checker, ObservedEpoch, ReferenceBasis
from asynplex.actors.roles.messages import BasisChanged, Candidate, EpochEnded, Unattractive, Updated
from asynplex.actors.runtime import Address, Message
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.driver.epoch import Reason


class OneColumnHolder(Checker):
    """This checks that a candidate is nonbasic, and has one holder until it is rejected or enters."""

    invariant = "no column is out twice"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.holders: dict[int, Address[Any]] = {}  # by column
        self.latest = ReferenceBasis(epoch)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is Candidate:
            column = message.index
            if column in self.holders:
                self.fail(f"column {column} went to {to.name} while {self.holders[column].name} had it")
            if self.latest.at(len(self.epoch.path)).status[column] == BasisStatus.BASIC:
                self.fail(f"column {column} went to {to.name} although it has entered the basis")
            self.holders[column] = to
        elif type(message) is Unattractive:
            self.release(sender, message.index)
        elif type(message) is BasisChanged and to.number == self.epoch.config.selection_manager.number:
            self.release(sender, message.entering)

    def release(self, sender: Address[Any], column: int) -> None:
        if self.holders.pop(column, None) != sender:
            self.fail(f"{sender.name} used column {column}, which it did not have")


class OneRowHolder(Checker):
    """This checks that one actor holds a candidate row until it rejects the row or pivots on it."""

    invariant = "no row is out twice"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.holders: dict[int, Address[Any]] = {}  # by position; a row whose pivot was rejected stays here

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is Candidate:
            if message.index in self.holders:
                self.fail(
                    f"row {message.index} went to {to.name} while {self.holders[message.index].name} had it"
                )
            self.holders[message.index] = to
        elif type(message) is Unattractive:
            self.release(sender, message.index)
        elif (
            type(message) is BasisChanged
            and to == self.epoch.config.selection_manager
            and message.position >= 0
        ):
            self.release(sender, message.position)

    def release(self, sender: Address[Any], position: int) -> None:
        if self.holders.pop(position, None) != sender:
            self.fail(f"{sender.name} used row {position}, which it did not have")


class NoEarlyEnding(Checker):
    """This checks that the pool is reported exhausted only when no candidate or change is outstanding."""

    invariant = "no ending while work is out"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.outstanding = self.changes_received = 0

    def received(self, address: Address[Any], message: Message) -> None:
        if address.number == self.epoch.config.selection_manager.number:
            self.outstanding -= type(message) is Updated or type(message) is Unattractive
            self.changes_received += type(message) is BasisChanged

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is Candidate:
            self.outstanding += 1
        elif type(message) is EpochEnded and message.ending.reason is Reason.EXHAUSTED:
            missing = len(self.epoch.path) - self.changes_received
            if self.outstanding or missing:
                self.fail(
                    f"the epoch ended with {self.outstanding} candidates and {missing} changes outstanding"
                )
