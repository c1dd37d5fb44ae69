"""Several observers of one run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.trace import Trace

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.actors.runtime.actor import Actor
    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.message import Message

OneOrMoreObservers: TypeAlias = Observer | Sequence[Observer]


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
        return [getattr(member, name) for member in self.members if listens_to(member, name)]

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


def listens_to(observer: Observer, event: str) -> bool:
    """Whether the observer has a method of its own for this event."""
    return getattr(getattr(observer, event), "__func__", None) is not getattr(Observer, event)


def as_observer(observer: OneOrMoreObservers | None) -> Observer | None:
    """One observer that stands for a list or tuple of them. Any other argument is returned as it is."""
    if not isinstance(observer, list | tuple):
        return cast(Observer | None, observer)
    for member in observer:
        if not isinstance(member, Observer):
            raise TypeError(f"each observer must be an Observer, such as a Trace, not {member!r:.80}")
    return Observers(*observer) if len(observer) > 1 else next(iter(observer), None)


def members_of(observer: Observer | None) -> list[Observer]:
    """The single observers that this one stands for."""
    if isinstance(observer, Observers):
        return [single for member in observer.members for single in members_of(member)]
    return [] if observer is None else [observer]


def traces_in(observer: Observer | None) -> list[Trace]:
    """The traces that a transport must fill when it is given this observer."""
    return [member for member in members_of(observer) if isinstance(member, Trace)]
