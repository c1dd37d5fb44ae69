"""A worker that listens for callers. Each session has connections of its own, and ends with them."""

import asyncio
import logging
import math
import resource
import signal
import socket
import ssl
from collections.abc import Iterable
from os import PathLike

import uvloop

from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.pooling.heartbeat import send_heartbeats
from asynplex.transport.remote.control import Invite, Join, OpenHeartbeats, Ready
from asynplex.transport.remote.heap_trimming import HeapTrimmer
from asynplex.transport.remote.host import MAX_GENERATION
from asynplex.transport.remote.worker import WorkerHost
from asynplex.transport.tcp import endpoints, handshake
from asynplex.transport.tcp.handshake import FULL, PEER_ERRORS, Credentials, explain
from asynplex.transport.tcp.link import TcpLink, keep_alive
from asynplex.transport.tcp.session import MAX_HOSTS
from asynplex.transport.wire.registry import Registry

MAX_CONNECTIONS = 512
MAX_HANDSHAKES = 64  # in progress at once
HANDSHAKE_SECONDS = 10.0
GRACE_SECONDS = 0.5  # when there are too many handshakes, one that has taken this long is cut off
INVITE_SECONDS = 60.0  # from the proof until the peer says what it wants
DIAL_SECONDS = 5.0
MIN_SILENCE_SECONDS = 0.05
WARNING_INTERVAL_SECONDS = 10.0  # between two logs of the same warning
DISCONNECTIONS = (
    ConnectionError,
    ssl.SSLEOFError,
    ssl.SSLZeroReturnError,
)  # these get no warning

log = logging.getLogger("asynplex.worker")
Path = str | PathLike[str]


class SessionAborted(TransportError):
    """A session's links could not be made, most often because its caller or another worker has left."""


def connection_limit() -> int:
    """Each connection may hold two descriptors, and need a third for a link that this worker dials."""
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return MAX_CONNECTIONS if limit == resource.RLIM_INFINITY else min(MAX_CONNECTIONS, limit // 3)


class Server:
    """The server of a TCP worker. It authenticates connections, and runs a `WorkerHost` for each session."""

    def __init__(self, registry: Registry, credentials: Credentials) -> None:
        self.registry = registry
        self.credentials = credentials
        self.sessions: dict[bytes, WorkerHost] = {}
        self.trimmer = HeapTrimmer(self.sessions)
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
            await self.serve_request(link)
        except PEER_ERRORS as error:
            is_routine = isinstance(error, (*DISCONNECTIONS, TimeoutError, SessionAborted))
            level = logging.DEBUG if is_routine else logging.WARNING
            log.log(level, "refused %s: %s", link.name, explain(error, HANDSHAKE_SECONDS))
        finally:
            self.handshakes.pop(link, None)
            link.close()

    async def serve_request(self, link: TcpLink) -> None:
        """The first message says what a connection is for: a new session, a peer's link, or heartbeats."""
        try:
            async with asyncio.timeout(INVITE_SECONDS):
                request = await link.expect(Invite, Join, OpenHeartbeats)
            if isinstance(request, Invite):
                await self.host_session(link, request)
            elif isinstance(request, Join):
                self.join(link, request)
                await link.closed
            else:
                with link.bare_socket() as channel:
                    link.close()
                    await send_heartbeats(channel)
        except (ConnectionError, TimeoutError):
            pass  # the caller was only checking that this worker answers, or has given up
        except (TransportError, WireError) as error:
            await link.refuse(str(error))
            raise

    def join(self, link: TcpLink, request: Join) -> None:
        host = self.sessions.get(request.session)
        if host is None:
            raise SessionAborted("no session here expects that link")
        if request.is_replacement:
            is_expected = 0 < request.index < host.span and request.index != host.index
        else:
            is_expected = host.index < request.index < host.span and request.index not in host.links
        if not is_expected:
            raise TransportError("no session here expects that link")
        link.peer, link.name = request.index, f"host {request.index}"
        link.send_control(Ready())
        host.offer_replacement(link) if request.is_replacement else host.attach(link)

    async def host_session(self, link: TcpLink, invite: Invite) -> None:
        terms = invite.open
        peers = terms.span - 1 if terms.generation else terms.index - 1
        is_possible = len(invite.peers) == peers and 0 <= terms.generation <= MAX_GENERATION
        if not (is_possible and 0 < terms.index < terms.span <= MAX_HOSTS + 1):
            raise WireError(
                f"host {terms.index} of {terms.span} is not possible; the limit is {MAX_HOSTS} workers"
            )
        if not invite.silence >= MIN_SILENCE_SECONDS:
            raise WireError(f"silence must be at least {MIN_SILENCE_SECONDS} s")
        if invite.session in self.sessions:
            raise TransportError("it is already in this session, under another address")
        ended = asyncio.Event()
        host = self.sessions[invite.session] = WorkerHost(terms, self.registry, ended.set)
        heartbeat_task = asyncio.create_task(keep_alive(host, invite.silence))
        try:
            for index, endpoint in enumerate(invite.peers, 1):
                if endpoint or not terms.generation:
                    await self.link_to(
                        host, index, endpoint, Join(invite.session, host.index, terms.generation > 0)
                    )
            link.peer, link.name = 0, f"the caller at {link.name}"
            link.send_control(Ready())
            host.attach(link)
            await ended.wait()
        finally:
            heartbeat_task.cancel()
            del self.sessions[invite.session]
            host.disconnect()
            self.trimmer.note_end()

    async def link_to(self, host: WorkerHost, index: int, endpoint: str, request: Join) -> None:
        try:
            link = await handshake.dial(endpoint, self.credentials, DIAL_SECONDS)
        except ValueError as error:
            raise WireError(str(error)) from None
        except TransportError as error:
            raise SessionAborted(str(error)) from None
        try:
            link.send_control(request)
            async with asyncio.timeout(DIAL_SECONDS):
                await link.expect(Ready)
        except BaseException as error:
            link.close()
            if isinstance(error, PEER_ERRORS):
                raise SessionAborted(f"cannot use {link.name}: {explain(error, DIAL_SECONDS)}") from None
            raise
        link.peer = index
        host.attach(link)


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
    registry = Registry()
    for module in imports:
        try:
            registry.add_module(module)
        except (ImportError, TypeError) as error:
            raise ValueError(f"cannot import {module}: {error}") from None
    server = Server(registry, load_credentials(token, tls_cert, tls_key, tls_ca))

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
