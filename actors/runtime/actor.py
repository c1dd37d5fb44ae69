"""The class that every actor extends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from inspect import get_annotations
from typing import Any, ClassVar, Generic, TypeVar, dataclass_transform, get_args, get_origin

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.context import Context
from asynplex.actors.runtime.errors import check_address
from asynplex.actors.runtime.mailbox import Mailbox
from asynplex.actors.runtime.message import Ended, Message, MessageType, Unsent, choices_in
from asynplex.actors.runtime.pending_ask import PendingAsk
from asynplex.actors.runtime.request import Asking, Request
from asynplex.actors.runtime.timers import DELAYED_SEND, WAKING, Timer, as_delay

M = TypeVar("M", bound=Message)
N = TypeVar("N", bound=Message)
R = TypeVar("R", bound=Message)
T = TypeVar("T")

VERBS = {"ask", "now", "reply", "send_after", "sleep", "watch"}


@dataclass_transform(eq_default=False, field_specifiers=(field,))
class Actor(Context, Generic[M]):
    """Extend `Actor[A | B]` to accept messages A and B, annotate the arguments, and write `run`.

    Subclasses are dataclasses. Only their arguments travel to the host that runs them, so build working
    state in `run`. An exception in an actor that nobody watches ends the system and reaches the caller.
    """

    accepts: ClassVar[frozenset[type]] = frozenset()
    urgent: ClassVar[bool] = False  # set for an actor whose steps are short and keep others waiting
    mailbox_only: ClassVar[bool] = False  # set for one that awaits only its own methods and its mailbox

    address: Address[M]
    mailbox: Mailbox[M]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for base in vars(cls).get("__orig_bases__", ()):
            if get_origin(base) is Actor:
                kinds = choices_in(*get_args(base))
                cls.accepts = frozenset(kind for kind in kinds if isinstance(kind, MessageType))
        for name in get_annotations(cls).keys() & VERBS - vars(cls).keys():
            setattr(cls, name, field())  # or an argument called `now` would take the method for its default
        dataclass(eq=False, repr=False)(cls)

    async def run(self) -> Any:
        """The actor's life. What the root actor returns is the result of the system."""
        raise NotImplementedError(f"{type(self).__name__} does not define run()")

    @property
    def hosts(self) -> tuple[int, ...]:
        """The live hosts on which actors may be placed."""
        return self.running_host().hosts

    def reserve(self, role: "type[Actor[N]]", name: str | None = None, host: int | None = None) -> Address[N]:
        """An address for an actor yet to be spawned, so that actors can be given each other's."""
        if not (isinstance(role, type) and issubclass(role, Actor)):
            raise TypeError(f"an address is reserved for a class of actor, not for {role!r}")
        place = self.address.host if host is None else host
        return self.running_host().reserve(role, name or role.__name__, place)

    def spawn(self, actor: "Actor[N]", address: Address[N] | None = None) -> Address[N]:
        """Start an actor at a reserved address, or else beside this one. It lives until the root returns."""
        check_actor(actor, "what is spawned")
        if address is None:
            address = self.reserve(type(actor))
        elif not isinstance(actor, check_address(address, "cannot spawn at").role):
            raise TypeError(f"{address.name} is reserved for a {address.role.__name__}")
        self.running_host().spawn(actor, address)
        return address

    def stop(self, address: Address[Any]) -> None:
        """End an actor where it next waits. Messages still on their way to it are dropped."""
        host = self.running_host()
        check_address(address, "cannot stop")
        if host.root is not None and address.number == host.root.number != self.address.number:
            raise ValueError(f"{address.name} is the root, which no other actor can stop")
        host.stop(address)

    def watch(self, address: Address[Any]) -> None:
        """Be sent one `Ended`, after that actor's last message, when it is gone or if it already is.

        While this actor lives, an exception in that one no longer ends the system. To be sure of that,
        watch an actor before the first `await` after spawning it.
        """
        check_address(address, "cannot watch")
        if Ended not in self.accepts:
            raise TypeError(f"to watch {address.name}, {type(self).__name__} must accept Ended")
        self.running_host().add_watch(self.address, address)

    def now(self) -> float:
        """Seconds on this host's monotonic clock, or virtual ones under the simulator."""
        return self.running_host().now()

    async def sleep(self, seconds: float) -> None:
        """Let time pass. Messages wait in the mailbox."""
        host = self.running_host()
        timer = host.set_timer(self.address, as_delay(seconds), WAKING, partial(host.rouse, self.address))
        try:
            await host.park(self.address, "the end of its sleep")
        finally:
            timer.cancel()

    def send_after(self, seconds: float, to: Address[N], message: N | Unsent) -> Timer:
        """Send later, unless the timer is cancelled or this actor ends first."""
        host, delay = self.running_host(), as_delay(seconds)
        host.check(self.address, to, message)
        anywhere: Any = to
        return host.set_timer(self.address, delay, DELAYED_SEND, partial(self.send, anywhere, message))

    async def ask(
        self,
        to: Address[N],
        request: Asking[N | Unsent, R],
        *,
        timeout: float | None = None,  # noqa: ASYNC109 (asyncio.timeout needs a task)
    ) -> R:
        """Send a request and wait for its reply. Raises TimeoutError, and then drops a reply that is late."""
        host = self.running_host()
        question = PendingAsk(host, self.address, ReplyRole, to, request, timeout)
        try:
            self.send(to, question.request)
            question.wait(host.rouse)
            await host.park(self.address, question)
        finally:
            question.withdraw()
        reply: R = question.outcome()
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
        result: T = await self.running_host().offload(function)
        return result


class ReplyRole(Actor[Any]):
    """The role at the address to which a reply goes. No such actor runs."""


def check_actor(actor: object, what: str) -> None:
    if not isinstance(actor, Actor):
        found = f"the class {actor.__name__} itself" if isinstance(actor, type) else repr(actor)
        raise TypeError(f"{what} must be an actor, not {found}")
