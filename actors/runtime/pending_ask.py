"""One request on its way, and the wait for its reply."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asynplex.actors.runtime.request import replies_to
from asynplex.actors.runtime.timers import TIMEOUT, Timer, as_delay

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.actors.runtime.address import Address
    from asynplex.actors.runtime.host import Host
    from asynplex.actors.runtime.message import Message


class PendingAsk:
    """Send `request`, which says where to reply, and `withdraw` the question however the wait ends."""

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
        self.replies = replies_to(kind)
        self.host, self.asker, self.to = host, asker, to
        self.timeout = None if timeout is None else as_delay(timeout)
        self.is_settled = False
        self.on_settled: Callable[[Address[Any]], object] | None = None
        self.reply: Any = None
        self.error: Exception | None = None
        self.timer: Timer | None = None
        self.address = host.expect(asker, role, self)
        self.request: Any = request.addressed(self.address)

    def __str__(self) -> str:
        return f"{self.to.name}'s reply to {type(self.request).__name__}"

    def wait(self, on_settled: Callable[[Address[Any]], object]) -> None:
        """Start the clock. The function is given the asker's address once there is an outcome."""
        self.on_settled = on_settled
        if self.timeout is not None:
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

    def settle(self) -> None:
        self.is_settled = True
        self.withdraw()
        if self.on_settled is not None:
            self.on_settled(self.asker)

    def withdraw(self) -> None:
        """From now on a reply is dropped."""
        self.host.asks.pop(self.address.number, None)
        if self.timer is not None:
            self.timer.cancel()

    def outcome(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.reply
