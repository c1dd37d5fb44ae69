"""The class that every actor extends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    get_origin,
)

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.context import Context
from asynplex.actors.runtime.errors import check_address, not_an_actor
from asynplex.actors.runtime.mailbox import Mailbox
from asynplex.actors.runtime.message import Ended, Message, MessageType, Unsent, annotated_by, choices_in
from asynplex.actors.runtime.pending_ask import ROOM, PendingAsk
from asynplex.actors.runtime.request import Asking, Request
from asynplex.actors.runtime.scheduler import Wait
from asynplex.actors.runtime.signals import ReleaseRoom, WantRoom
from asynplex.actors.runtime.timers import DELAYED_SEND, WAKING, Timer, as_delay

if TYPE_CHECKING:
    from random import Random

M = TypeVar("M", bound=Message)
N = TypeVar("N", bound=Message)
R = TypeVar("R", bound=Message)
T = TypeVar("T")

# Members that were added after the first release, and that an actor may therefore use as names of arguments.
LATER_MEMBERS = {"ask", "now", "put", "random", "reply", "send_after", "sleep", "watch"}
LATER_MEMBERS |= {"mailbox_capacity", "run_urgent_actors", "stop_timeout"}


@dataclass_transform(eq_default=False, field_specifiers=(field,))
class Actor(Context, Generic[M]):
    """An actor is a coroutine with a typed mailbox.

    Extend `Actor[A | B]` to accept messages A and B, annotate the arguments, and write `run`.
    Subclasses are dataclasses. Only their arguments travel to the host that runs them, so build working
    state in `run`. An exception in an actor that nobody watches ends the system and reaches the caller.

    An actor is an asyncio task, and `stop` cancels it. One that sets `mailbox_only` is resumed by its host
    instead, which is quicker. It may await only its mailbox and its own methods, and nothing in `finally`.
    """

    accepts: ClassVar[frozenset[type]] = frozenset()
    urgent: ClassVar[bool] = False  # set for an actor whose steps are short and keep others waiting
    mailbox_only: ClassVar[bool] = False
    if TYPE_CHECKING:  # a subclass may set these two, or make them arguments

        @property
        def mailbox_capacity(self) -> int | None: ...
        @property
        def stop_timeout(self) -> float: ...
    else:
        mailbox_capacity = None  # how many messages may wait before `put` does
        stop_timeout = 5.0  # seconds for its cleanup, after which it is cancelled again and given up

    address: Address[M]
    mailbox: Mailbox[M]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for base in vars(cls).get("__orig_bases__", ()):
            if get_origin(base) is Actor:
                kinds = choices_in(*get_args(base))
                cls.accepts = frozenset(kind for kind in kinds if isinstance(kind, MessageType))
        for name in LATER_MEMBERS.intersection(annotated_by(cls)) - vars(cls).keys():
            setattr(cls, name, field())  # or an argument called `now` would take the method for its default
        dataclass(eq=False, repr=False)(cls)

    async def run(self) -> Any:
        """What the actor does. What the root actor returns is the result of the system."""
        raise NotImplementedError(f"{type(self).__name__} does not define run()")

    @property
    def hosts(self) -> tuple[int, ...]:
        """The live hosts on which actors may be placed."""
        return self.running_host().hosts

    @cached_property
    def random(self) -> "Random":
        """This actor's own random numbers. Under the simulator, the seed fixes them."""
        return self.running_host().new_random(self.address)

    def watch(self, address: Address[Any]) -> None:
        """Be sent one `Ended`, after that actor's last message, when it is gone or if it already is.

        While this actor lives, an exception in that one no longer ends the system. To be sure of that,
        watch an actor before the first `await` after spawning it.
        """
        check_address(address, "cannot watch")
        if Ended not in self.accepts:
            raise TypeError(f"to watch {address.name}, {type(self).__name__} must accept Ended")
        self._host_for("watch").add_watch(self.address, address)

    def now(self) -> float:
        """Seconds on this host's monotonic clock, or virtual ones under the simulator."""
        return self.running_host().now()

    async def sleep(self, seconds: float) -> None:
        """Let time pass. Messages wait in the mailbox."""
        host, wait = self.running_host(), Wait(self._actor_cell, "the end of its sleep")
        timer = host.set_timer(self.address, as_delay(seconds), WAKING, wait.wake)
        try:
            await wait
        finally:
            timer.cancel()

    def send_after(self, seconds: float, to: Address[N], message: N | Unsent) -> Timer:
        """Send later, unless the timer is cancelled or this actor ends first."""
        host, delay = self._host_for("send_after"), as_delay(seconds)
        host.check(self.address, to, message)
        anywhere: Any = to
        timer = host.set_timer(self.address, delay, DELAYED_SEND, partial(self.send, anywhere, message))
        if self._actor_cell.has_ended:
            timer.cancel()
        return timer

    async def put(
        self,
        to: Address[N],
        message: N | Unsent,
        *,
        timeout: float | None = None,  # noqa: ASYNC109 (a `mailbox_only` actor cannot use asyncio.timeout)
    ) -> None:
        """Wait for room in the receiver's mailbox, and then send. Senders get room in the order they asked.

        Raises ActorEnded if the receiver ends first, or TimeoutError. Then, or if this is cancelled, the
        message is not sent.
        """
        host, anywhere = self.running_host(), cast(Any, to)
        host.check(self.address, to, message)
        if place := self._actor_cell.pause_due():
            await Wait(self._actor_cell, None, place)
        if host.has_room(self.address, to):
            return self.send(anywhere, message)
        ask = PendingAsk(host, self.address, ReplyRole, to, ROOM, timeout)
        try:
            host.signal(self.address.number, to, WantRoom(ask.address))
            await ask.wait_in(self._actor_cell)
            ask.outcome()
            self.send(anywhere, message)
        finally:
            ask.withdraw()
            host.signal(self.address.number, to, ReleaseRoom(ask.address))

    async def ask(
        self,
        to: Address[N],
        request: Asking[N | Unsent, R],
        *,
        timeout: float | None = None,  # noqa: ASYNC109 (a `mailbox_only` actor cannot use asyncio.timeout)
    ) -> R:
        """Send a request and wait for its reply. After a timeout or a cancellation, the reply is dropped.

        Raises TimeoutError, or its subclass ActorEnded as soon as the receiver has ended without replying
        or passing the request on.
        """
        ask = PendingAsk(self.running_host(), self.address, ReplyRole, to, request, timeout)
        try:
            self.send(to, ask.request)
            await ask.wait_in(self._actor_cell)
        finally:
            ask.withdraw()
        reply: R = ask.outcome()
        return reply

    def reply(self, request: Request[R], message: R | Unsent) -> None:
        """Answer a request. If it was only sent, with no `reply_to`, nobody hears."""
        try:
            to: Any = request.reply_to
        except AttributeError:
            raise TypeError(f"cannot reply to {request!r}, which does not extend Request[Reply]") from None
        if to is not None:
            self.send(to, message)

    async def offload(self, function: Callable[[], T]) -> T:
        """Run a long step without holding up the event loop. It should release the GIL."""
        result: T = await self.running_host().offload(self._actor_cell, function)
        return result


class ReplyRole(Actor[Any]):
    """The role at the address to which a reply goes. No such actor runs."""


def check_actor(actor: object, what: str) -> None:
    if not isinstance(actor, Actor):
        raise not_an_actor(actor, what)
