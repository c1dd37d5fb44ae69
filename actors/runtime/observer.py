"""Watching an actor system from outside."""

from typing import Any, ClassVar

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.message import Message


class Observer:
    """An observer is told of each event in a run. Override what you need. An exception in one ends the run.

    It runs in the caller's process. Workers send it copies of their actors and messages, after the event.
    """

    needs_live_actors: ClassVar[bool] = False  # if it reads actors' state, which a copy does not have

    def spawned(self, actor: Any) -> None:
        """The `Actor` has its address and mailbox, and has not yet run."""

    def resumed(self, address: Address[Any]) -> None:
        """The actor is about to run, until it next waits."""

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        """The message has set out."""

    def received(self, address: Address[Any], message: Message) -> None:
        """The actor has taken the message from its mailbox."""

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        """The actor has finished a step, which began when it last resumed or worked."""
