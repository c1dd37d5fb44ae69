"""The base class of the subprocess, TCP and Dask transports."""

import threading
from abc import abstractmethod
from collections.abc import AsyncIterator, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from typing import Any, Generic, Self, TypeVar

from asynplex.actors.runtime.observers import OneOrMoreObservers, as_observer
from asynplex.transport import base
from asynplex.transport.base import Session, Transport
from asynplex.transport.pooling.lease import Lease
from asynplex.transport.pooling.pool import Pool
from asynplex.transport.remote.settings import check_placement, check_seconds

P = TypeVar("P", bound=Pool[Any])


class PooledTransport(Transport, Generic[P]):
    """A transport that keeps a pool of workers.

    If the transport is entered, leaving its `async with` closes the pool and ends the runs that are left.
    Otherwise the pool closes when its last run ends.
    """

    is_remote = True

    def __init__(self, placement: Mapping[str, int] | None, last_host: int | None, silence: float) -> None:
        self.placement = check_placement(placement, last_host)
        self.silence = check_seconds("silence", silence)
        self.min_hosts = max([1, *self.placement.values()])
        self.pool: P | None = None
        self.entries = 0
        self.lock = threading.RLock()

    @abstractmethod
    def new_pool(self) -> P: ...

    async def warm_up(self, pool: P) -> None:
        """Start or check the workers. This is called when the transport is entered."""

    def current_pool(self) -> P:
        if self.pool is None:
            self.pool = self.new_pool()
        return self.pool

    async def __aenter__(self) -> Self:
        with self.lock:
            pool = self.current_pool()
            self.entries += 1
        try:
            pool.monitor.start()
            await self.warm_up(pool)
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        with self.lock:
            self.entries -= 1
            if self.entries or self.pool is None:
                return
            pool, self.pool = self.pool, None
        await pool.close()

    def has_own_sessions(self) -> bool:
        """Whether `session` is overridden. A solve must then use it, and cannot move to other workers."""
        return getattr(self.session, "__func__", None) is not PooledTransport.session

    def lease(
        self, hosts: int = 1, observer: OneOrMoreObservers | None = None
    ) -> AbstractAsyncContextManager[base.Lease]:
        return super().lease(hosts, observer) if self.has_own_sessions() else self.claim(hosts, observer)

    @asynccontextmanager
    async def claim(
        self, hosts: int, observer: OneOrMoreObservers | None = None, is_movable: bool = True
    ) -> AsyncIterator[Lease[Any]]:
        """Take a lease on the pool, for a run that may need several sessions, one after another."""
        with self.lock:
            pool = self.current_pool()
            pool.users += 1
        try:
            yield Lease(pool, max(hosts, self.min_hosts), as_observer(observer), is_movable)
        finally:
            with self.lock:
                pool.users -= 1
                if is_last := pool is self.pool and not pool.users and not self.entries:
                    self.pool = None
            if is_last:
                await pool.close()

    @asynccontextmanager
    async def session(
        self, hosts: int = 1, observer: OneOrMoreObservers | None = None
    ) -> AsyncIterator[Session]:
        async with self.claim(hosts, observer, is_movable=False) as lease, lease.session() as host:
            yield host
