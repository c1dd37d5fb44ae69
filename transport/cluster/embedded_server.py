"""What runs inside a Dask worker: our TCP server, on a thread of its own."""

import asyncio
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import uvloop

from asynplex.transport.cluster.security import encrypts, worker_contexts
from asynplex.transport.tcp import endpoints
from asynplex.transport.tcp.handshake import Credentials
from asynplex.transport.tcp.server import Server

IDLE_SECONDS = 600.0  # so that a client that dies leaves nothing listening; a later run starts another
CHECK_SECONDS = 1.0


def hosts_of(worker: Any) -> tuple[str, str]:
    """The host to listen on, and the host that peers must dial.

    A worker with a contact address advertises a host that need not be its own, as behind a NAT. Then we
    listen where it listens. Otherwise we listen only at its advertised address, even if it uses a wildcard.
    """
    if worker.address.startswith("inproc:"):
        return "127.0.0.1", "127.0.0.1"
    if worker.address == worker.listener.contact_address:
        return worker.ip, worker.ip
    return endpoints.split(worker.listen_address.partition("://")[2])[0], worker.ip


class EmbeddedServer:
    """Our TCP server inside one Dask worker. It ends when stopped, when long unused, or with that worker."""

    def __init__(self, key: tuple[str, str], worker: Any, token: str, uses_tls: bool) -> None:
        self.key = key
        self.worker = worker
        self.uses_tls = uses_tls or encrypts(worker.security, worker.address)
        contexts = worker_contexts(worker.security) if self.uses_tls else (None, None)
        self.server = Server(Credentials(token, *contexts))
        self.endpoint: Future[str] = Future()
        self.modules: set[str] = set()
        self.idle_seconds = 0.0
        self.loop = uvloop.new_event_loop()
        self.task = self.loop.create_task(self.serve())
        self.thread = threading.Thread(target=self.run, name="asynplex host", daemon=True)

    def run(self) -> None:
        try:
            with suppress(asyncio.CancelledError):
                self.loop.run_until_complete(self.task)
        finally:
            self.loop.close()

    async def serve(self) -> None:
        try:
            bound, advertised = hosts_of(self.worker)
            listener = await self.server.listen(endpoints.join(bound, 0))
        except Exception as error:
            self.unregister()
            self.endpoint.set_exception(error)
            return
        self.endpoint.set_result(endpoints.join(advertised, listener.getsockname()[1]))
        running = asyncio.create_task(self.server.run(listener))
        try:
            while self.idle_seconds < IDLE_SECONDS and self.worker.status.name not in ("closing", "closed"):
                await asyncio.sleep(CHECK_SECONDS)
                self.idle_seconds = 0.0 if self.server.worker.hosts else self.idle_seconds + CHECK_SECONDS
        finally:
            self.unregister()
            running.cancel()
            await asyncio.wait([running])

    def unregister(self) -> None:
        if SERVERS.get(self.key) is self:
            SERVERS.pop(self.key, None)


# The key is the pool's id and the Dask worker's address, since several workers may share a process.
SERVERS: dict[tuple[str, str], EmbeddedServer] = {}


async def start_server(
    owner: str, credentials: Credentials, modules: list[str], uses_tls: bool, dask_worker: Any
) -> tuple[str, bool]:
    """Start this worker's server unless it is running. Returns its address, and whether it requires TLS.

    It requires TLS if the client `uses_tls`, or if this Dask worker does.
    """
    key = owner, dask_worker.address
    embedded = SERVERS.get(key)
    if embedded is None:
        embedded = SERVERS[key] = EmbeddedServer(key, dask_worker, credentials.token, uses_tls)
        embedded.thread.start()
    embedded.idle_seconds = 0.0
    for module in sorted(set(modules) - embedded.modules):
        with suppress(ImportError):  # it matters only if one of its actors is started, and that will say so
            await asyncio.to_thread(embedded.server.worker.registry.add_module, module)
    embedded.modules.update(modules)
    return await asyncio.shield(asyncio.wrap_future(embedded.endpoint)), embedded.uses_tls


async def stop_server(owner: str, dask_worker: Any) -> None:
    embedded = SERVERS.pop((owner, dask_worker.address), None)
    if embedded is not None:
        with suppress(RuntimeError):  # its loop has just closed by itself
            embedded.loop.call_soon_threadsafe(embedded.task.cancel)
        await asyncio.to_thread(embedded.thread.join, 5)
