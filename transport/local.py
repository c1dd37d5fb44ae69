"""All actors in the caller's event loop."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.base import Session, Transport
from asynplex.transport.loop_host import LocalHost


class LocalTransport(Transport):
    """Runs every actor in the caller's event loop, on one core. The same input gives the same run."""

    is_in_loop = True

    @asynccontextmanager
    async def session(self, hosts: int = 1, observer: Observer | None = None) -> AsyncIterator[Session]:
        host = LocalHost(observer)
        try:
            yield host
        finally:
            await host.shut_down()
