"""All actors in the caller's event loop."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.base import Session, Transport
from asynplex.transport.loop_host import LocalHost


class LocalTransport(Transport):
    """Runs every actor in the caller's event loop, on one core. The same input gives the same run."""

    _inline_steps = False

    @asynccontextmanager
    async def session(self, hosts: int = 1, observer: Observer | None = None) -> AsyncIterator[Session]:
        host = LocalHost(0, 1, (0,), observer)
        host.inline_steps = self._inline_steps
        try:
            yield host
        finally:
            host.close()


class BlockingTransport(LocalTransport):
    """For a loop that has nothing else to do: long steps run in it, and its timers wait for them."""

    _inline_steps = True
