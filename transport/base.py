"""What every transport offers."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine
from contextlib import AbstractAsyncContextManager, nullcontext
from functools import partial
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast

from asynplex.actors.runtime import Actor, Message, Shared
from asynplex.actors.runtime.actor import check_actor
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import OneOrMoreObservers, as_observer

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


class Lease:
    """A lease opens sessions for one task, one after another, so that the task can outlive its workers.

    This class serves a transport that has no other workers to offer. A pool's lease overrides every method.
    """

    can_fail_over = False  # whether another session may be opened when one has lost all its workers

    def __init__(self, open_session: Callable[[], AbstractAsyncContextManager[Session]]) -> None:
        self.open_session = open_session

    def session(self) -> AbstractAsyncContextManager[Session]:
        """Wait for workers, and open a session on them. Leaving the context ends all its actors."""
        return self.open_session()

    def record_loss(self, has_progressed: bool) -> str | None:
        """Record that the session has lost every worker. Returns the reason to give up, if there is one."""
        return "the transport has no other workers"

    def reset_losses(self) -> None:
        """Call this when one task is done, so that its losses do not count against the next."""

    def drop_stalled_workers(self) -> None:
        """Drop the workers that would delay a run that must end now, even if there are no others."""

    def forget(self, shared: Shared[Any]) -> None:
        """Let every host free a value that only the caller has sent. No actor that has it may send it on."""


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

    async def worker_count(self) -> int:
        """How many workers it has now, or may start: so how many separate runs it can keep busy."""
        return 1

    def lease(
        self, hosts: int = 1, observer: OneOrMoreObservers | None = None
    ) -> AbstractAsyncContextManager[Lease]:
        """Prepare for a task that can resume on other workers, and so may need several sessions."""
        return nullcontext(Lease(partial(self.session, hosts, as_observer(observer))))

    async def run(self, root: Returns[R], *, hosts: int = 1, observer: OneOrMoreObservers | None = None) -> R:
        """Run an actor system and return what its root returns. Cancelling ends all its actors."""
        check_actor(root, "root")
        async with self.session(hosts, as_observer(observer)) as session:
            result: R = await session.run(cast(Actor[Any], root))
            return result
