"""Watching an actor system from outside."""

from typing import Any

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.message import Message


class Observer:
    """Is told of each event in a run. Override what you need. An exception raised here ends the run."""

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
