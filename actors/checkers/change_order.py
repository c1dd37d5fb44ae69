"""Invariants of the order of basis changes: who may make each, and how the others apply them."""

from collections import Counter
from typing import Any

import numpy as np

from asynplex.actors.checkers.checker import Checker, ObservedEpoch, RecordedChange, ReferenceBasis
from asynplex.actors.roles.messages import (
    BasisChanged,
    Checkpoint,
    EpochEnded,
    NewFactors,
    Offer,
    OfferAccepted,
    PeerChange,
    Unattractive,
    Updated,
)
from asynplex.actors.runtime import Address, Message


class OneGrant(Checker):
    """This checks that each basis is granted once, in order, to an actor that made an offer for it.

    No other actor may change that basis.
    """

    invariant = "one grant per basis"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.offers: dict[int, int] = {}  # each actor's latest
        self.granted_to: list[Address[Any]] = []

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        granted_to = self.granted_to
        if type(message) is Offer:
            self.offers[sender.number] = message.basis
        elif type(message) is OfferAccepted:
            if message.basis < len(granted_to):
                self.fail(f"basis {message.basis} went to {granted_to[message.basis].name} and to {to.name}")
            if not message.basis == len(granted_to) == self.offers.get(to.number):
                self.fail(f"basis {message.basis} went to {to.name} out of turn")
            granted_to.append(to)
        elif type(message) is PeerChange or type(message) is BasisChanged:
            granted = message.basis < len(granted_to) and granted_to[message.basis].number == sender.number
            if not granted:
                self.fail(f"{sender.name} changed basis {message.basis}, which it was not granted")


class OnePath(Checker):
    """This checks that every actor applies the same changes in the same order, and records that path."""

    invariant = "one path"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.reached: Counter[int] = Counter()  # how many changes each actor has received or made
        self.factored = 0  # the basis of the latest factors, which is also that of any checkpoint
        self.references = {epoch.config.invert.number: ReferenceBasis(epoch)}
        self.references[epoch.config.selection_manager.number] = ReferenceBasis(epoch)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        reached = self.reached[sender.number]
        if type(message) is PeerChange:
            self.record(sender, message.basis, message.change)
        elif type(message) is BasisChanged:
            self.record(sender, message.basis, message)
        elif type(message) is Offer or type(message) is Unattractive or type(message) is Updated:
            if message.basis != reached:
                self.fail(f"{sender.name} refers to basis {message.basis}, but is at basis {reached}")
        elif type(message) is NewFactors:
            self.factored = message.basis
        elif type(message) is Checkpoint or type(message) is EpochEnded:
            reached = self.factored if type(message) is Checkpoint else reached
            status = message.status if isinstance(message, Checkpoint) else message.ending.status
            if not np.array_equal(status, self.references[sender.number].at(reached).status):
                self.fail(f"{sender.name} reports a basis that is not basis {reached} of the path")

    def record(self, sender: Address[Any], basis: int, change: Any) -> None:
        flips, path = () if change.flips is None else tuple(change.flips.items()), self.epoch.path
        recorded = RecordedChange(
            change.entering, change.leaving, change.position, change.leaving_status, flips
        )
        if basis == len(path) == self.reached[sender.number]:
            path.append(recorded)
            self.reached[sender.number] += 1
        elif basis >= len(path) or path[basis] != recorded:
            self.fail(f"{sender.name} broadcast {recorded} from basis {basis}, which is off the path")

    def received(self, address: Address[Any], message: Message) -> None:
        if type(message) is PeerChange or type(message) is BasisChanged:
            reached = self.reached[address.number]
            if message.basis != reached:
                self.fail(f"{address.name} took change {message.basis} while at basis {reached}")
            self.reached[address.number] += 1
