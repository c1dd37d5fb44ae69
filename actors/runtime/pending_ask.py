"""The wait for the reply to one request."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython

from asynplex.actors.runtime.errors import ActorEnded
from asynplex.actors.runtime.request import replies_to
from asynplex.actors.runtime.scheduler import Cell, Wait
from asynplex.actors.runtime.signals import HasRoom
from asynplex.actors.runtime.timers import TIMEOUT, Timer, as_delay

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.host import Host
    from asynplex.actors.runtime.message import Message

ROOM = object()  # stands for the request of a `put`, whose reply is room in the mailbox


class PendingAsk:
    """An `ask` or a `put` that has yet to be answered at `address`.

    Its owner sends `request`, which says where to reply, and must `withdraw` it however the wait ends.
    """

    def __init__(
        self,
        host: Host,
        asker: Address[Any],
        role: type[Any],
        to: Address[Any],
        request: Any,
        timeout: float | None,
    ) -> None:
        kind: type = type(request)
        self.replies: tuple[type, ...] = (HasRoom,) if request is ROOM else replies_to(kind)
        self.host, self.asker, self.to = host, asker, to
        self.timeout = None if timeout is None else as_delay(timeout)
        self.is_settled = False
        self.on_settled: Callable[[], object] | None = None
        self.reply: Any = None
        self.error: Exception | None = None
        self.timer: Timer | None = None
        self.address = host.expect(asker, role, self)
        self.request: Any = request if request is ROOM else request.addressed(self.address)

    def __str__(self) -> str:
        if self.request is ROOM:
            return f"room in {self.to.name}'s mailbox"
        return f"{self.to.name}'s reply to {type(self.request).__name__}"

    def wait_in(self, cell: Cell) -> Wait:
        """What an actor awaits. It pauses even if the outcome is known, so a retry loop starves nobody."""
        wait = Wait(cell, self)
        self.start(cython.cast(object, wait).wake)
        return wait

    def start(self, on_settled: Callable[[], object]) -> None:
        """Start the clock. The function is called when there is an outcome, which may be at once."""
        self.on_settled = on_settled
        if self.is_settled:
            self.settle()
        elif (cause := self.host.why_unreachable(self.to)) is not None:
            self.fail(cause)
        elif self.timeout is not None:
            self.timer = self.host.set_timer(self.asker, self.timeout, TIMEOUT, self.expire)

    def answer(self, reply: Message) -> None:
        if type(reply) in self.replies:
            self.reply = reply
        else:
            expected = " or ".join([kind.__name__ for kind in self.replies])
            self.error = TypeError(f"{self} must be {expected}, but is {type(reply).__name__}")
        self.settle()

    def expire(self) -> None:
        self.error = TimeoutError(f"{self} did not come within {self.timeout:g} s")
        self.settle()

    def fail(self, cause: str) -> None:
        self.error = ActorEnded(f"{self} will never come: {cause}")
        self.settle()

    def settle(self) -> None:
        self.is_settled = True
        on_settled = self.on_settled
        self.withdraw()
        if on_settled is not None:
            on_settled()

    def withdraw(self) -> None:
        """From now on a reply is dropped."""
        self.host.asks.pop(self.address.number, None)
        self.on_settled = None
        if self.timer is not None:
            self.timer.cancel()

    def outcome(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.reply
