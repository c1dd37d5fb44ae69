"""All actors in the caller's event loop."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from asynplex.actors.runtime.observers import OneOrMoreObservers, as_observer
from asynplex.transport.base import Session, Transport
from asynplex.transport.loop_host import LocalHost


class LocalTransport(Transport):
    """Runs every actor in the caller's event loop, on one core. The same input gives the same run."""

    is_in_loop = True

    @asynccontextmanager
    async def session(
        self, hosts: int = 1, observer: OneOrMoreObservers | None = None
    ) -> AsyncIterator[Session]:
        host = LocalHost(as_observer(observer))
        try:
            yield host
        finally:
            await host.shut_down()
