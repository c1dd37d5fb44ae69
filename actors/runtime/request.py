"""Request and reply. A reply goes to an address made for that one request, and so passes no mailbox."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import field
from functools import cache
from typing import Any, Generic, Protocol, Self, TypeVar, get_args, get_origin

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.internals import with_reply_to
from asynplex.actors.runtime.message import Message, MessageType, choices_in

R = TypeVar("R", bound=Message)
R_co = TypeVar("R_co", bound=Message, covariant=True)
M_co = TypeVar("M_co", covariant=True)

LONG_COLLECTION = 16  # the items of a longer one are taken to be alike, so that bulk data is not searched


class Request(Message, Generic[R], extensible=True):
    """A message that expects a reply. A `Request[A | B]` is answered by an A or a B, at `reply_to`."""

    reply_to: Address[R] | None = field(default=None, kw_only=True, repr=False, compare=False)

    def addressed(self, reply_to: Address[R]) -> Self:
        request: Self = with_reply_to(self, reply_to)
        return request


class Asking(Protocol[M_co, R_co]):
    """The type of a message that is both an M and a `Request[R]`, which Python cannot write directly."""

    def addressed(self, reply_to: Address[R_co]) -> M_co: ...


@cache
def replies_to(kind: type) -> tuple[type, ...]:
    """The types of message that answer a type of request."""
    for ancestor in kind.__mro__:
        for base in vars(ancestor).get("__orig_bases__", ()):
            if get_origin(base) is Request:
                kinds = choices_in(*get_args(base))
                if all(isinstance(reply, MessageType) for reply in kinds):
                    return kinds
    raise TypeError(
        f"to be asked, {kind.__name__} must extend Request[Reply], where Reply is a message class"
    )


@cache
def has_requests(kinds: tuple[type, ...]) -> bool:
    return any(issubclass(kind, Request) for kind in kinds)


def addresses_in(value: object, depth: int = 4) -> list[Address[Any]]:
    """The addresses among the fields of a message or an actor, and in the records and collections there."""
    parts: Collection[object]
    if isinstance(value, Address):
        return [value]
    if isinstance(value, (tuple, list, dict)):
        parts = value.values() if isinstance(value, dict) else value
        if depth and len(parts) > LONG_COLLECTION and not addresses_in(next(iter(parts)), depth - 1):
            return []
    else:
        parts = [getattr(value, name, None) for name in getattr(type(value), "__dataclass_fields__", ())]
    return [address for part in parts for address in addresses_in(part, depth - 1)] if depth else []
