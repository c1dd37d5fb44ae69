"""The base class of every transport whose actors run in other processes."""

import threading
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from typing import TYPE_CHECKING, Self

from asynplex.actors.runtime.observers import OneOrMoreObservers, as_observer
from asynplex.transport.base import MOST_WORKERS, Lease, Session, Transport, usable_cores
from asynplex.transport.pooling.elastic_pool import ElasticPool
from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.lease import PoolLease
from asynplex.transport.pooling.listed_pool import ListedPool, PoolHistory
from asynplex.transport.pooling.pool import Pool, PoolSettings, PoolStatus
from asynplex.transport.remote.settings import SILENCE_SECONDS, check_count, check_placement, check_seconds


class PooledTransport(Transport):
    """A transport that keeps a pool of workers. A subclass defines `new_worker`, or else `list_workers`.

    `workers` is the size of the pool, and entering the transport starts them all. By default they start as
    runs need them, up to one for each core. `placement` maps an actor's name to its host: 1 and up for the
    workers, 0 for the caller. A worker is lost once it has been silent for `silence` seconds, and has
    `timeout` seconds to answer a new connection.

    If the transport is entered, leaving its `async with` closes the pool and ends the runs that are left.
    Otherwise the pool closes when its last run ends.
    """

    is_remote = True
    _elastic_pool = ElasticPool

    def __init__(
        self,
        workers: int | None = None,
        *,
        placement: Mapping[str, int] | None = None,
        silence: float = SILENCE_SECONDS,
        timeout: float = 60.0,
    ) -> None:
        self.min_workers = check_count("workers", workers, MOST_WORKERS) or 0
        self.placement = check_placement(placement, workers or MOST_WORKERS)
        self.silence = check_seconds("silence", silence)
        self.timeout = check_seconds("timeout", timeout)
        self.min_hosts = max([1, *self.placement.values()])
        self.size = workers or max(usable_cores(), self.min_hosts)
        self.history = PoolHistory()
        self.pool: Pool | None = None
        self.entries = 0
        self.lock = threading.RLock()

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            hint = "" if "lock" in vars(self) else "; its __init__ must call super().__init__()"
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{hint}")

    def new_worker(self) -> WorkerHandle:
        """A handle on a worker that the pool is to start. Any thread may call it, and it must not block."""
        raise NotImplementedError(f"{type(self).__name__} must define new_worker() or list_workers()")

    def list_workers(self) -> Sequence[WorkerHandle]:
        """Handles on workers that run on their own. The pool only connects to them, and never stops them."""
        return ()

    async def worker_count(self) -> int:
        return len(self.list_workers()) or self.size

    def status(self) -> PoolStatus:
        """The pool's workers and its queue, as they are now. It may be called from any thread."""
        pool = self.pool
        return PoolStatus() if pool is None else pool.status()

    def new_pool(self) -> Pool:
        settings = PoolSettings(self.placement, self.silence, self.timeout)
        if not (handles := self.list_workers()):
            return self._elastic_pool(settings, self.new_worker, self.size, self.min_workers)
        if not all(getattr(handle, "address", "") for handle in handles):
            raise ValueError("list_workers() must return WorkerHandles, each with an address")
        return ListedPool(settings, handles, self.history)

    async def warm_up(self, pool: Pool) -> None:
        """Start or check the workers. This is called when the transport is entered."""
        await pool.warm_up()

    def current_pool(self) -> Pool:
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
    ) -> AbstractAsyncContextManager[Lease]:
        return super().lease(hosts, observer) if self.has_own_sessions() else self.claim(hosts, observer)

    @asynccontextmanager
    async def claim(
        self, hosts: int, observer: OneOrMoreObservers | None = None, is_movable: bool = True
    ) -> AsyncIterator[PoolLease]:
        """Take a lease on the pool, for a run that may need several sessions, one after another."""
        with self.lock:
            pool = self.current_pool()
            pool.users += 1
        try:
            yield PoolLease(pool, max(hosts, self.min_hosts), as_observer(observer), is_movable)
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
