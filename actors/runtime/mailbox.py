"""The type of an actor's mailbox. `inbox.py` implements it."""

from collections.abc import Callable, Coroutine
from typing import Any, Protocol, TypeAlias, TypeVar, overload

M_co = TypeVar("M_co", covariant=True)
A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")

Where: TypeAlias = Callable[[Any], bool] | None


class Mailbox(Protocol[M_co]):
    """Messages in order of arrival. An actor takes the oldest that it wants, and the rest wait their turn."""

    @overload
    def receive(
        self, *, where: Where = None, batch: int = 1, timeout: float | None = None
    ) -> Coroutine[Any, Any, M_co]: ...
    @overload
    def receive(
        self, a: type[A], /, *, where: Where = None, batch: int = 1, timeout: float | None = None
    ) -> Coroutine[Any, Any, A]: ...
    @overload
    def receive(
        self, a: type[A], b: type[B], /, *, where: Where = None, batch: int = 1, timeout: float | None = None
    ) -> Coroutine[Any, Any, A | B]: ...
    @overload
    def receive(
        self,
        a: type[A],
        b: type[B],
        c: type[C],
        /,
        *,
        where: Where = None,
        batch: int = 1,
        timeout: float | None = None,
    ) -> Coroutine[Any, Any, A | B | C]: ...
    @overload
    def receive(
        self, *kinds: type, where: Where = None, batch: int = 1, timeout: float | None = None
    ) -> Coroutine[Any, Any, M_co]: ...
    def receive(
        self, *kinds: type, where: Where = None, batch: int = 1, timeout: float | None = None
    ) -> Coroutine[Any, Any, Any]:
        """Wait for a message of one of these types (any, if none is given) for which `where` holds.

        `where` may be called at any time while the actor waits, so it must change nothing. With `batch`, the
        wait also lasts until that many messages of any type are here: an actor in no hurry then wakes less.
        After `timeout` seconds with no such message it raises TimeoutError. If it is cancelled, it takes no
        message. It pauses now and then even while messages wait, so that timers and other actors have a turn.
        """

    def poll(self, kind: type[A], where: Where = None) -> A | None:
        """Take such a message if one has arrived, without waiting."""

    def __len__(self) -> int: ...
