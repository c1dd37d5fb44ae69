"""What every transport offers."""

import os
from abc import ABC, abstractmethod
from collections.abc import Coroutine
from contextlib import AbstractAsyncContextManager
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast

from asynplex.actors.runtime import Actor, Message
from asynplex.actors.runtime.actor import check_actor
from asynplex.actors.runtime.observer import Observer

R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

MOST_WORKERS = 4096  # each worker knows every other, so start-up grows with the square of their number


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Returns(Protocol[R_co]):
    """An actor whose `run` returns this type."""

    def run(self) -> Coroutine[Any, Any, R_co]: ...


class Session(Protocol):
    """One run of one actor system. Its root actor lives in the caller's process."""

    async def run(self, root: Actor[Any]) -> Any:
        """Run the system until the root returns or any actor raises."""

    def post(self, message: Message) -> None:
        """Send the root a message from outside the system, in the session's event loop."""


class Transport(ABC):
    """A transport decides where actors run, and moves their messages.

    Inside `async with` it serves many runs, concurrent ones too. Otherwise it lives for one run.
    It promises order between one sender and one receiver, and nothing more.
    """

    is_in_loop: ClassVar[bool] = False  # whether its actors run in the caller's thread, in real time
    is_remote: ClassVar[bool] = False  # whether they run in other processes, so that two runs overlap

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        return None

    @abstractmethod
    def session(
        self, hosts: int = 1, observer: Observer | None = None
    ) -> AbstractAsyncContextManager[Session]:
        """Prepare for a system that can keep `hosts` hosts busy. Leaving the context ends all its actors."""

    async def run(self, root: Returns[R], *, hosts: int = 1, observer: Observer | None = None) -> R:
        """Run an actor system and return what its root returns. Cancelling ends all its actors."""
        check_actor(root, "root")
        async with self.session(hosts, observer) as session:
            result: R = await session.run(cast(Actor[Any], root))
            return result
