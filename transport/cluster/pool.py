"""The workers of a Dask cluster, which come and go. Our server starts on each when a run first needs it."""

import asyncio
import os
import secrets
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, cast

from asynplex.actors.runtime import Actor
from asynplex.transport.cluster.client import on_client
from asynplex.transport.cluster.embedded_server import start_server, stop_server
from asynplex.transport.cluster.security import client_context, encrypts
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.listed_pool import ListedPool, PoolHistory
from asynplex.transport.pooling.monitor import wait_shielded
from asynplex.transport.pooling.pool import PoolSettings, log
from asynplex.transport.pooling.worker_state import WorkerState, suspicion_timeout_for
from asynplex.transport.tcp.handshake import Credentials, dial
from asynplex.transport.tcp.link import TcpLink
from asynplex.transport.wire.registry import loaded

DIAL_SECONDS = 10.0
CALL_SECONDS = 60.0  # for the cluster to answer a call, including any imports
REFRESH_TICKS = 5  # between requests for the scheduler's list of workers, while there are runs


def actor_modules() -> list[str]:
    """The modules of the actor types that this process has defined. The servers will start no other types."""
    return sorted({role.__module__ for role in loaded(Actor)} - {"__main__"})


class DaskWorker(WorkerHandle):
    """The handle on one Dask worker, which is reached through the TCP server that we start in it."""

    def __init__(self, dask_address: str, pool: "DaskPool") -> None:
        self.name, self.dask_address = f"Dask worker {dask_address}", dask_address
        self.pool = pool
        self.credentials = pool.credentials
        self.is_needed = False  # whether a run has asked for its server, and that has not ended since
        self.starting: Future[str | None] | None = None  # its result is the fault, if there is one
        self.modules: list[str] = []  # those of its latest start, so none if it has never been used
        self.importing_until = 0.0  # until then, being slow to answer does not make it busy

    async def connect(self) -> TcpLink:
        """Start the server first, unless it is running and has all the actor types that this process has."""
        modules = actor_modules()
        with self.pool.lock:
            self.is_needed = True
            if self.starting is None or modules != self.modules:
                self.starting, self.modules = on_client(self.pool.client, self.start_server(modules)), modules
            starting = self.starting
        try:
            if fault := await wait_shielded(starting):
                raise TransportError(fault)
            return await dial(self.address, self.credentials, DIAL_SECONDS)
        except TransportError:
            self.starting = None  # its server may have ended
            raise

    async def start_server(self, modules: list[str]) -> str | None:
        pool, client, workers = self.pool, self.pool.client, [self.dask_address]
        try:
            uses_tls = encrypts(client.security, client.scheduler.address)
            async with asyncio.timeout(CALL_SECONDS):
                if pool.imported.get(self.dask_address) != modules:  # imports may be slow, so ping it first
                    await client.run(os.getpid, workers=workers)
                    self.importing_until = time.monotonic() + pool.settings.silence
                # Dask logs the arguments of a call that fails. The `repr` of credentials hides their token.
                answers = await client.run(
                    start_server, pool.owner, pool.credentials, modules, uses_tls, workers=workers
                )
            self.address, uses_tls = answers[self.dask_address]
            self.credentials = Credentials(
                pool.credentials.token, client_context(client.security) if uses_tls else None
            )
        except Exception as error:
            return f"cannot start a host on {self.name}: {error!r}"
        finally:
            self.importing_until = 0.0
        pool.imported[self.dask_address] = modules
        return None


def handle_of(worker: WorkerState) -> DaskWorker:
    return cast(DaskWorker, worker.handle)


class DaskPool(ListedPool):
    """A pool whose list of workers comes from a Dask scheduler."""

    def __init__(
        self,
        settings: PoolSettings,
        history: PoolHistory,
        client: Any,
        imported: dict[str, list[str]],
        no_workers_timeout: float,
    ) -> None:
        super().__init__(settings, (), history)
        self.connect_seconds = CALL_SECONDS + 2 * DIAL_SECONDS  # connecting may first start a server
        self.client = client
        self.imported = imported  # the modules that each worker is known to have, from earlier pools too
        self.no_workers_timeout = no_workers_timeout
        self.owner, self.credentials = secrets.token_hex(8), Credentials(secrets.token_hex(32))
        self.refreshing: Future[str | None] | None = None
        self.ticks = 0

    def by_address(self) -> dict[str, WorkerState]:
        return {handle_of(worker).dask_address: worker for worker in self.workers}

    def refresh_workers(self) -> Future[str | None]:
        """Ask the scheduler for its workers. Runs that start together share one request."""
        with self.lock:
            if self.refreshing is None or self.refreshing.done() or self.client.status != "running":
                self.refreshing = on_client(self.client, self.fetch_workers())
            return self.refreshing

    async def fetch_workers(self) -> str | None:
        try:
            async with asyncio.timeout(CALL_SECONDS):
                addresses = sorted(await self.client.nthreads())
        except Exception as error:
            return f"the Dask scheduler did not list its workers: {error!r}"
        with self.lock:
            known, silence = self.by_address(), self.settings.silence
            self.workers = [
                known.pop(name) if name in known else WorkerState(DaskWorker(name, self), silence)
                for name in addresses
            ]
            for address, worker in known.items():
                worker.close_heartbeats()
                self.mark_failed(worker, f"{worker.name} has left the cluster")
                worker.loss = "it has left the cluster"  # no heartbeat will tell its runs any more
                self.imported.pop(address, None)
            self.dispatch()
        return None

    async def warm_up(self) -> None:
        """Nothing is started until a run needs it, since the cluster may have no workers yet."""

    async def prepare(self, hosts: int) -> None:
        if fault := await wait_shielded(self.refresh_workers()):
            raise TransportError(fault)

    def maintain(self) -> None:
        for worker in self.workers:
            if time.monotonic() < handle_of(worker).importing_until:
                worker.busy_ticks = worker.unheard_ticks = 0
        super().maintain()
        self.ticks += 1
        if (self.waiting or self.active) and self.ticks % REFRESH_TICKS == 0:
            try:
                self.refresh_workers()
            except TransportError as error:
                for lease in list(self.waiting):
                    self.reject(lease, str(error))

    def needs_heartbeats(self, worker: WorkerState) -> bool:
        return handle_of(worker).is_needed or worker.sessions > 0

    def on_disconnect(self, worker: WorkerState) -> None:
        """A server also ends when it is long unused, so another is started only when a run needs it."""
        super().on_disconnect(worker)
        handle_of(worker).is_needed, handle_of(worker).starting = False, None

    def reason_to_give_up(self, seconds: float) -> str | None:
        if self.workers:
            return super().reason_to_give_up(seconds)
        if seconds >= self.no_workers_timeout:
            return f"the Dask cluster has had no workers for {self.no_workers_timeout:g} s"
        return None

    async def release_workers(self) -> None:
        """Stop the servers, but wait only briefly. One that is not reached ends when long unused."""
        with self.lock:
            used = {name: worker for name, worker in self.by_address().items() if handle_of(worker).modules}
            healthy = [name for name, each in used.items() if not (each.unavailable_reason() or each.is_busy)]
        await super().release_workers()
        with suppress(TransportError, TimeoutError):
            if unhealthy := [name for name in used if name not in healthy]:
                on_client(self.client, self.stop_servers(unhealthy))
            if healthy:
                stopping = on_client(self.client, self.stop_servers(healthy))
                await asyncio.wait_for(
                    wait_shielded(stopping), 2 * suspicion_timeout_for(self.settings.silence)
                )

    async def stop_servers(self, addresses: list[str]) -> None:
        try:
            async with asyncio.timeout(CALL_SECONDS):
                await self.client.run(stop_server, self.owner, workers=addresses, on_error="ignore")
        except Exception as error:
            log.info("could not stop the hosts on the Dask cluster: %r", error)
