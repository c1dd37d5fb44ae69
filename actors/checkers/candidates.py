"""Invariants of the selection manager."""

from typing import Any

from asynplex.actors.checkers.checker import Checker, Follower, Scene
from asynplex.actors.roles.messages import BasisChanged, Candidate, EpochEnded, Unattractive, Updated
from asynplex.actors.runtime import Address, Message
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.driver.epoch import Reason


class OneHolder(Checker):
    """A candidate is nonbasic, and stays with one actor until that actor rejects it or makes it enter."""

    invariant = "no column is out twice"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.holders: dict[int, Address[Any]] = {}  # by column
        self.latest = Follower(scene)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is Candidate:
            column = message.index
            if column in self.holders:
                self.fail(f"column {column} went to {to.name} while {self.holders[column].name} had it")
            if self.latest.at(len(self.scene.path)).status[column] == BasisStatus.BASIC:
                self.fail(f"column {column} went to {to.name} although it has entered the basis")
            self.holders[column] = to
        elif type(message) is Unattractive:
            self.give_back(sender, message.index)
        elif type(message) is BasisChanged and to.number == self.scene.team.selection_manager.number:
            self.give_back(sender, message.entering)

    def give_back(self, sender: Address[Any], column: int) -> None:
        if self.holders.pop(column, None) != sender:
            self.fail(f"{sender.name} used column {column}, which it did not have")


class OneRowHolder(Checker):
    """A candidate row stays with one actor until that actor rejects it or pivots on it."""

    invariant = "no row is out twice"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.holders: dict[int, Address[Any]] = {}  # by position; a shelved row stays here

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is Candidate:
            if message.index in self.holders:
                self.fail(
                    f"row {message.index} went to {to.name} while {self.holders[message.index].name} had it"
                )
            self.holders[message.index] = to
        elif type(message) is Unattractive:
            self.give_back(sender, message.index)
        elif (
            type(message) is BasisChanged
            and to == self.scene.team.selection_manager
            and message.position >= 0
        ):
            self.give_back(sender, message.position)

    def give_back(self, sender: Address[Any], position: int) -> None:
        if self.holders.pop(position, None) != sender:
            self.fail(f"{sender.name} used row {position}, which it did not have")


class QuietEnding(Checker):
    """The pool counts as exhausted only when every candidate has been answered for."""

    invariant = "no ending while work is out"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.out = self.followed = 0

    def received(self, address: Address[Any], message: Message) -> None:
        if address.number == self.scene.team.selection_manager.number:
            self.out -= type(message) is Updated or type(message) is Unattractive
            self.followed += type(message) is BasisChanged

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is Candidate:
            self.out += 1
        elif type(message) is EpochEnded and message.ending.reason is Reason.EXHAUSTED:
            unheard = len(self.scene.path) - self.followed
            if self.out or unheard:
                self.fail(
                    f"the pool was called empty with {self.out} candidates out, {unheard} changes unheard"
                )
