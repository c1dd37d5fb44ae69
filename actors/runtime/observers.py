"""Several observers of one run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.trace import Trace

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.actors.runtime.actor import Actor
    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.message import Message


class Observers(Observer):
    """Shows each event to every one of `members`, in order."""

    def __init__(self, *members: Observer) -> None:
        self.members = members
        self.on_resumed = self.hooks("resumed")
        self.on_sent = self.hooks("sent")
        self.on_received = self.hooks("received")
        self.on_worked = self.hooks("worked")

    def hooks(self, name: str) -> list[Callable[..., None]]:
        """The members' methods of this name, less those that do nothing."""
        methods = [getattr(member, name) for member in self.members]
        return [
            method for method in methods if getattr(method, "__func__", None) is not getattr(Observer, name)
        ]

    def spawned(self, actor: Actor[Any]) -> None:
        for member in self.members:
            member.spawned(actor)

    def resumed(self, address: Address[Any]) -> None:
        for hook in self.on_resumed:
            hook(address)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        for hook in self.on_sent:
            hook(sender, to, message)

    def received(self, address: Address[Any], message: Message) -> None:
        for hook in self.on_received:
            hook(address, message)

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        for hook in self.on_worked:
            hook(address, step, work)


def traces_in(observer: Observer | None) -> list[Trace]:
    """The traces that a transport must fill when it is given this observer."""
    if isinstance(observer, Observers):
        return [trace for member in observer.members for trace in traces_in(member)]
    return [observer] if isinstance(observer, Trace) else []
