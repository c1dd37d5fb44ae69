"""The workers of a Dask cluster, which come and go. Our server starts on each when a run first needs it."""

import asyncio
import os
import secrets
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from asynplex.actors.runtime import Actor
from asynplex.transport.cluster.client import on_client, wait_shielded
from asynplex.transport.cluster.embedded_server import start_server, stop_server
from asynplex.transport.cluster.security import client_context, encrypts
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.pool import log
from asynplex.transport.pooling.worker_state import suspicion_timeout_for
from asynplex.transport.tcp.handshake import Credentials
from asynplex.transport.tcp.pool import TcpPool, TcpWorker
from asynplex.transport.wire.registry import loaded

DIAL_SECONDS = 10.0
CALL_SECONDS = 60.0  # for the cluster to answer a call, including any imports
REFRESH_TICKS = 5  # between requests for the scheduler's list of workers, while there are runs


def actor_modules() -> list[str]:
    """The modules of the actor types that this process has defined. The servers will start no other types."""
    return sorted({role.__module__ for role in loaded(Actor)} - {"__main__"})


class DaskWorker(TcpWorker):
    """The state of one Dask worker, which is reached through the TCP server that we start in it."""

    def __init__(self, address: str, pool: "DaskPool") -> None:
        super().__init__("", Credentials(pool.token), pool.silence)
        self.name, self.address = f"Dask worker {address}", address
        self.pool = pool
        self.needs_heartbeats = False
        self.starting: Future[str | None] | None = None  # its result is the fault, if there is one
        self.modules: list[str] = []
        self.is_importing = False

    @property
    def is_busy(self) -> bool:
        return self.busy_seconds >= self.silence if self.is_importing else super().is_busy

    async def resolve(self) -> None:
        modules = actor_modules()
        with self.pool.lock:
            self.needs_heartbeats = True
            self.pool.used.add(self.address)
            if self.starting is None or modules != self.modules:
                self.starting, self.modules = on_client(self.pool.client, self.start_server(modules)), modules
            starting = self.starting
        if fault := await wait_shielded(starting):
            raise TransportError(fault)

    async def start_server(self, modules: list[str]) -> str | None:
        pool, client = self.pool, self.pool.client
        try:
            uses_tls = encrypts(client.security, client.scheduler.address)
            async with asyncio.timeout(CALL_SECONDS):
                if pool.imported.get(self.address) != modules:  # imports may be slow, so ping it first
                    await client.run(os.getpid, workers=[self.address])
                    self.is_importing = True
                arguments = pool.owner, pool.token, modules, uses_tls
                answers = await client.run(start_server, *arguments, workers=[self.address])
            self.endpoint, uses_tls = answers[self.address]
            self.credentials = Credentials(pool.token, client_context(client.security) if uses_tls else None)
        except Exception as error:
            return f"cannot start a host on {self.name}: {error!r}"
        finally:
            self.busy_ticks, self.is_importing = 0, False
        pool.imported[self.address] = modules
        return None

    def mark_failed(self, fault: str) -> None:
        super().mark_failed(fault)
        self.starting = None  # its server may have ended


class DaskPool(TcpPool):
    """A pool of TCP workers whose list comes from a Dask scheduler."""

    def __init__(
        self,
        client: Any,
        imported: dict[str, list[str]],
        failed_before: set[str],
        placement: Mapping[str, int],
        silence: float,
        no_workers_timeout: float,
    ) -> None:
        super().__init__(placement, silence, DIAL_SECONDS, failed_before)
        self.client = client
        self.imported = imported  # the modules that each worker is known to have, from earlier pools too
        self.no_workers_timeout = no_workers_timeout
        self.owner, self.token = secrets.token_hex(8), secrets.token_hex(32)
        self.by_address: dict[str, DaskWorker] = {}
        self.used: set[str] = set()
        self.refreshing: Future[str | None] | None = None
        self.ticks = 0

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
            known = self.by_address
            self.by_address = {
                name: known.pop(name) if name in known else DaskWorker(name, self) for name in addresses
            }
            self.workers = list(self.by_address.values())
            for worker in known.values():
                worker.close_heartbeats()
                worker.mark_failed(f"{worker.name} has left the cluster")
                self.imported.pop(worker.address, None)
            self.dispatch()
        return None

    async def prepare(self, hosts: int) -> None:
        if fault := await wait_shielded(self.refresh_workers()):
            raise TransportError(fault)

    def maintain(self) -> None:
        super().maintain()
        self.ticks += 1
        if (self.waiting or self.active) and self.ticks % REFRESH_TICKS == 0:
            try:
                self.refresh_workers()
            except TransportError as error:
                for lease in list(self.waiting):
                    self.reject(lease, str(error))

    def on_disconnect(self, worker: TcpWorker) -> None:
        """A server also ends when it is long unused, so another is started only when a run needs it."""
        super().on_disconnect(worker)
        worker.needs_heartbeats = False

    def reason_to_give_up(self, seconds: float) -> str | None:
        if self.workers:
            return super().reason_to_give_up(seconds)
        if seconds >= self.no_workers_timeout:
            return f"the Dask cluster has had no workers for {self.no_workers_timeout:g} s"
        return None

    async def release_workers(self) -> None:
        """Stop the servers, but wait only briefly. One that is not reached ends when long unused."""
        with self.lock:
            used = [worker for worker in self.by_address.values() if worker.address in self.used]
            healthy = [
                worker.address for worker in used if not worker.unavailable_reason() and not worker.is_busy
            ]
            self.by_address.clear()
        await super().release_workers()
        with suppress(TransportError, TimeoutError):
            if unhealthy := [worker.address for worker in used if worker.address not in healthy]:
                on_client(self.client, self.stop_servers(unhealthy))
            if healthy:
                stopping = on_client(self.client, self.stop_servers(healthy))
                await asyncio.wait_for(wait_shielded(stopping), 2 * suspicion_timeout_for(self.silence))

    async def stop_servers(self, addresses: list[str]) -> None:
        try:
            async with asyncio.timeout(CALL_SECONDS):
                await self.client.run(stop_server, self.owner, workers=addresses, on_error="ignore")
        except Exception as error:
            log.info("could not stop the hosts on the Dask cluster: %r", error)
