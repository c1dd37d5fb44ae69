"""All actors in the caller's event loop."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.base import Session, Transport
from asynplex.transport.loop_host import LoopHost


class LocalHost(LoopHost):
    """Holds every actor still while one offloads a step, so that a run does not depend on thread timing."""

    async def offload(self, function: Callable[[], Any]) -> Any:
        held = self.urgent + self.runnable
        self.urgent.clear()
        self.runnable.clear()
        try:
            return await super().offload(function)
        finally:
            for task in held:
                self.ready(task)


class LocalTransport(Transport):
    """Runs every actor in the caller's event loop, on one core. The same input gives the same run."""

    @asynccontextmanager
    async def session(self, hosts: int = 1, observer: Observer | None = None) -> AsyncIterator[Session]:
        host = LocalHost(0, 1, (0,), observer)
        try:
            yield host
        finally:
            host.close()
