"""The class that every actor extends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar, dataclass_transform, get_args, get_origin

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.context import Context
from asynplex.actors.runtime.mailbox import Mailbox
from asynplex.actors.runtime.message import Message, MessageType

M = TypeVar("M", bound=Message)
N = TypeVar("N", bound=Message)
T = TypeVar("T")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
class Actor(Context, Generic[M]):
    """Extend `Actor[A | B]` to accept messages A and B, annotate the arguments, and write `run`.

    Subclasses are dataclasses. Only their arguments travel to the host that runs them, so build working
    state in `run`. An exception in any actor ends the whole system and reaches the caller.
    """

    accepts: ClassVar[frozenset[type]] = frozenset()
    urgent: ClassVar[bool] = False  # set for an actor whose steps are short and keep others waiting

    address: Address[M]
    mailbox: Mailbox[M]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for base in vars(cls).get("__orig_bases__", ()):
            if get_origin(base) is Actor:
                (declared,) = get_args(base)
                kinds = get_args(declared) or (declared,)
                cls.accepts = frozenset(kind for kind in kinds if isinstance(kind, MessageType))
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
        place = self.address.host if host is None else host
        return self.running_host().reserve(role, name or role.__name__, place)

    def spawn(self, actor: "Actor[N]", address: Address[N] | None = None) -> Address[N]:
        """Start an actor at a reserved address, or else beside this one. It lives until the root returns."""
        if address is None:
            address = self.reserve(type(actor))
        elif not isinstance(actor, address.role):
            raise TypeError(f"{address.name} is reserved for a {address.role.__name__}")
        self.running_host().spawn(actor, address)
        return address

    def stop(self, address: Address[Any]) -> None:
        """End an actor where it next waits. Messages still on their way to it are dropped."""
        self.running_host().stop(address)

    async def offload(self, function: Callable[[], T]) -> T:
        """Run a long step without holding up the event loop. It should release the GIL."""
        result: T = await self.running_host().offload(function)
        return result
