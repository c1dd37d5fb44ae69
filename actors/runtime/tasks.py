"""Running an actor as an asyncio task. Only hosts that have an event loop import this."""

from __future__ import annotations

import asyncio
from collections.abc import Coroutine, Generator
from functools import partial
from types import coroutine as awaitable_generator
from typing import TYPE_CHECKING, Any

from asynplex.actors.runtime.scheduler import Cell, Wait

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.actors.runtime.host import Host


def start_task(host: Host, cell: Cell, first_turn: Wait | None) -> None:
    """The task copies the caller's context, as any task does. Its actor begins once `first_turn` is over."""
    cell.task = cell.loop.create_task(run_actor(host, cell, first_turn), name=cell.address.name)


async def run_actor(host: Host, cell: Cell, first_turn: Wait | None) -> None:
    try:
        if first_turn is not None:
            await first_turn
        cell.has_begun = True
        if host.observer is None:
            result = await cell.coroutine
        else:
            result = await observed(cell.coroutine, partial(host.observer.resumed, cell.address))
    except GeneratorExit:  # its loop was closed under it, and the garbage collector has come
        raise
    except asyncio.CancelledError as error:
        host.exited(cell, None, None if cell.is_stopping else as_failure(host, cell, error))
    except BaseException as error:
        host.exited(cell, None, error)
    else:
        host.exited(cell, result, None)


def as_failure(host: Host, cell: Cell, error: asyncio.CancelledError) -> BaseException:
    """A cancellation that no `stop` caused is a failure, which a watcher may take like any other."""
    if cell.address is host.root or not host.may_be_watched(cell.address):
        return error
    failure = RuntimeError(f"{cell.address.name} was cancelled without being stopped")
    failure.__cause__ = error
    return failure


@awaitable_generator
def observed(coroutine: Coroutine[Any, Any, Any], on_resume: Callable[[], None]) -> Generator[Any, None, Any]:
    """Await a coroutine, and call a function each time that it is about to run."""
    step: Callable[[], Any] = partial(coroutine.send, None)
    while True:
        on_resume()
        try:
            awaited = step()
        except StopIteration as end:
            return end.value
        try:
            yield awaited
            step = partial(coroutine.send, None)
        except BaseException as error:
            step = partial(coroutine.throw, error)
