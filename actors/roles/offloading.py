"""Keeps long kernel steps from blocking the event loop."""

from collections.abc import Callable
from typing import Any, TypeVar

from asynplex.actors.runtime import Actor

T = TypeVar("T")

OFFLOAD_WORK = 2e6  # counted work, about 2 ms of it, above which a step runs in a thread


async def offload_if_long(actor: Actor[Any], expected_work: float, step: Callable[[], T]) -> T:
    return await actor.offload(step) if expected_work > OFFLOAD_WORK else step()
