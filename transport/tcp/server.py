"""A worker that listens for callers. Each session has connections of its own, and ends with them."""

import asyncio
import math
import resource
import signal
import socket
import ssl
from collections.abc import Iterable
from os import PathLike

import uvloop

from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.worker import DIAL_SECONDS, Worker, log, log_refusal
from asynplex.transport.remote.opening import FULL, PEER_ERRORS, explain
from asynplex.transport.tcp import endpoints, handshake
from asynplex.transport.tcp.handshake import Credentials
from asynplex.transport.tcp.link import TcpLink

MAX_CONNECTIONS = 512
MAX_HANDSHAKES = 64  # in progress at once
HANDSHAKE_SECONDS = 10.0
GRACE_SECONDS = 0.5  # when there are too many handshakes, one that has taken this long is cut off
WARNING_INTERVAL_SECONDS = 10.0  # between two logs of the same warning

Path = str | PathLike[str]


def connection_limit() -> int:
    """Each connection may hold two descriptors, and need a third for a link that this worker dials."""
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return MAX_CONNECTIONS if limit == resource.RLIM_INFINITY else min(MAX_CONNECTIONS, limit // 3)


class Server:
    """The server of a TCP worker. It authenticates connections, and hands them to its `Worker`."""

    def __init__(self, credentials: Credentials, imports: Iterable[str] = ()) -> None:
        self.credentials = credentials
        self.worker = Worker(lambda peer: handshake.dial(peer, credentials, DIAL_SECONDS), imports=imports)
        self.connections: set[asyncio.Task[None]] = set()
        self.handshakes: dict[TcpLink, tuple[float, asyncio.Task[None]]] = {}  # oldest first
        self.warned_at: dict[str, float] = {}  # when each warning was last logged

    def warn_throttled(self, warning: str) -> None:
        now = asyncio.get_running_loop().time()
        if now - self.warned_at.get(warning, -math.inf) >= WARNING_INTERVAL_SECONDS:
            self.warned_at[warning] = now
            log.warning("%s", warning)

    async def listen(self, endpoint: str) -> socket.socket:
        try:
            family, address = (await endpoints.resolve(endpoint))[0]
            if not self.credentials.token and not endpoints.is_loopback(address):
                raise ValueError(
                    f"{endpoint} is not a loopback address, so a token is required: set ASYNPLEX_TOKEN"
                )
            listener = socket.create_server(address, family=family, backlog=MAX_CONNECTIONS)
        except OSError as error:
            raise TransportError(f"cannot listen on {endpoint}: {explain(error, 0)}") from None
        listener.setblocking(False)
        return listener

    async def run(self, listener: socket.socket) -> None:
        """Serve until cancelled."""
        loop = asyncio.get_running_loop()
        try:
            while True:
                try:
                    connection, address = await loop.sock_accept(listener)
                except OSError as error:
                    self.warn_throttled(f"cannot accept connections: {error}")
                    await asyncio.sleep(0.1)
                    continue
                await self.admit(connection, TcpLink(endpoints.join(*address[:2])))
        finally:
            for task in self.connections:
                task.cancel()
            await asyncio.gather(*self.connections, return_exceptions=True)
            listener.close()

    async def admit(self, connection: socket.socket, link: TcpLink) -> None:
        loop = asyncio.get_running_loop()
        if len(self.connections) >= (most := connection_limit()):
            self.warn_throttled(f"refusing connections, at the limit of {most}")
            with connection:
                await handshake.refuse_connection(connection, f"{FULL} of {most} connections")
            return
        task = asyncio.create_task(self.serve_connection(connection, link))
        self.connections.add(task)
        task.add_done_callback(self.connections.discard)
        self.handshakes[link] = loop.time(), task
        while len(self.handshakes) >= MAX_HANDSHAKES:  # meanwhile new peers wait in the kernel's queue
            oldest = next(iter(self.handshakes))
            if loop.time() - self.handshakes[oldest][0] > GRACE_SECONDS:
                self.warn_throttled("too many handshakes at once: cutting off the slowest")
                self.handshakes.pop(oldest)[1].cancel()
            else:
                await asyncio.sleep(0.005)

    async def serve_connection(self, connection: socket.socket, link: TcpLink) -> None:
        """Authenticate one connection, and serve it until it ends."""
        try:
            async with asyncio.timeout(HANDSHAKE_SECONDS):
                await handshake.accept(connection, link, self.credentials)
            self.handshakes.pop(link, None)
            await self.worker.serve(link)
        except PEER_ERRORS as error:
            log_refusal(link, error, HANDSHAKE_SECONDS)
        finally:
            self.handshakes.pop(link, None)
            link.close()


def load_credentials(token: str | None, cert: Path | None, key: Path | None, ca: Path | None) -> Credentials:
    if cert is None:
        if key is not None or ca is not None:
            raise ValueError("--tls-key and --tls-ca need --tls-cert")
        return Credentials(token or "")
    listening = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        listening.load_cert_chain(cert, key)
    except OSError as error:
        raise ValueError(f"cannot load the TLS certificate {cert} and key {key or cert}: {error}") from None
    try:
        dialling = ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise ValueError(f"cannot load the TLS authority {ca}: {error}") from None
    return Credentials(token or "", dialling, listening)


def serve(
    listen: str = "127.0.0.1:7001",
    token: str | None = None,
    imports: Iterable[str] = (),
    tls_cert: Path | None = None,
    tls_key: Path | None = None,
    tls_ca: Path | None = None,
) -> None:
    """Serve the actor types in `imports` until SIGINT or SIGTERM, printing the address once it listens.

    Raises ValueError for bad settings, and TransportError if it cannot listen.
    """
    endpoints.split(listen)
    server = Server(load_credentials(token, tls_cert, tls_key, tls_ca))
    for module in imports:
        try:
            server.worker.registry.add_module(module)
        except (ImportError, TypeError) as error:
            raise ValueError(f"cannot import {module}: {error}") from None

    async def main() -> None:
        listener = await server.listen(listen)
        running = asyncio.create_task(server.run(listener))
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, running.cancel)
        print(f"listening on {endpoints.join(*listener.getsockname()[:2])}", flush=True)
        await asyncio.wait([running])
        if not running.cancelled():
            running.result()

    uvloop.run(main())
