"""What runs in a worker of any transport: it serves the channels that are opened to it."""

import asyncio
import logging
import ssl
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress

from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.pooling.heartbeat import send_heartbeats_on
from asynplex.transport.remote.channel import Channel, LoopLink, as_link, until_closed
from asynplex.transport.remote.control import Invite, Join, Multiplex, OpenHeartbeats, Packet, Ready
from asynplex.transport.remote.heap_trimming import IDLE_SECONDS, trim_heap
from asynplex.transport.remote.host import MAX_GENERATION
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.multiplexer import Multiplexer, StreamLink
from asynplex.transport.remote.opening import PEER_ERRORS, cannot_use, expect, explain, refuse, send_control
from asynplex.transport.remote.settings import HEARTBEATS_PER_SILENCE, MAX_HOSTS, START_SECONDS
from asynplex.transport.remote.worker import WorkerHost
from asynplex.transport.wire.registry import ImportingRegistry, Registry

REQUEST_SECONDS = 60.0  # from the opening of a channel until the peer says what it is for
DIAL_SECONDS = 5.0
MIN_SILENCE_SECONDS = 0.05
CALLER_SILENCE_FACTOR = 8  # a caller may be silent this much longer, since its loop runs user code too

Connect = Callable[[str], Awaitable[Channel | Link]]

log = logging.getLogger("asynplex.worker")


class SessionAborted(TransportError):
    """A session's links could not be made, most often because its caller or another worker has left."""


def log_refusal(link: Link, error: BaseException, seconds: float) -> None:
    routine = ConnectionError, ssl.SSLEOFError, ssl.SSLZeroReturnError, TimeoutError, SessionAborted
    level = logging.DEBUG if isinstance(error, routine) else logging.WARNING
    log.log(level, "refused %s: %s", link.name, explain(error, seconds))


def end_when_silent(link: LoopLink, silence: float) -> None:
    """End a caller's link when its heartbeats stop. A frozen caller's machine would still answer TCP.

    Silence is counted in heartbeats and not by the clock. So if this process is paused, no caller is dropped.
    """

    def count() -> None:
        link.missed_heartbeats += 1
        if link.missed_heartbeats > CALLER_SILENCE_FACTOR * HEARTBEATS_PER_SILENCE:
            link.end(f"it was silent for {CALLER_SILENCE_FACTOR * silence:g} s")

    link.repeat(silence / HEARTBEATS_PER_SILENCE, count)


class Worker:
    """A worker runs one host for each session that callers open on it. Use it in one event loop.

    `connect` opens a channel to another worker's address. A worker that has a single channel needs none.
    `imports` names the only modules and packages whose actors may run. By default the caller may name any.
    """

    _max_hosts = MAX_HOSTS

    def __init__(self, connect: Connect | None = None, *, imports: Iterable[str] | None = None) -> None:
        if isinstance(imports, str):
            raise ValueError(f"imports must be a list of modules, as in [{imports!r}]")
        self.registry = ImportingRegistry() if imports is None else Registry(imports)
        self.hosts: dict[bytes, WorkerHost] = {}  # by session
        self._connect = connect
        self._trimming: asyncio.TimerHandle | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        self._is_monitored, self._is_released = asyncio.Event(), asyncio.Event()

    async def serve(self, channel: Channel | Link) -> None:
        """Serve one channel until it ends, and then close it."""
        link = as_link(channel, "a peer")
        try:
            async with asyncio.timeout(REQUEST_SECONDS):
                request = await expect(link, Invite, Join, OpenHeartbeats, Multiplex)
            if isinstance(request, Invite):
                await self._host_session(link, request)
            elif isinstance(request, Join):
                await self._join(link, request)
            elif isinstance(request, Multiplex):
                await self._demultiplex(link)
            else:
                await self._send_heartbeats(link)
        except OSError as error:  # most often the caller was only checking on this worker, or has given up
            log_refusal(link, error, REQUEST_SECONDS)
        except (TransportError, WireError) as error:
            log_refusal(link, error, REQUEST_SECONDS)
            await refuse(link, str(error))
        finally:
            link.close()
        await until_closed([link])

    async def wait_until_released(self) -> None:
        """Wait until the pool that started this worker has let it go, has died, or has never connected."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_monitored.wait(), START_SECONDS)
            await self._is_released.wait()

    def _serve_in_background(self, link: Link) -> None:
        self._tasks.add(task := asyncio.create_task(self.serve(link)))
        task.add_done_callback(self._tasks.discard)

    async def _send_heartbeats(self, link: Link) -> None:
        self._is_monitored.set()
        try:
            await send_heartbeats_on(link)
        finally:
            self._is_released.set()

    async def _demultiplex(self, link: Link) -> None:
        async def connect(address: str) -> Link:
            return multiplexer.open(f"worker {address}", address)

        def on_open(multiplexer: Multiplexer, opening: Packet) -> None:
            self._serve_in_background(multiplexer.accept("a peer", opening))

        if self._connect is not None:  # its other sessions must not start to dial through this caller
            raise TransportError("it has a `connect` function, so its handle needs an address")
        multiplexer, self._connect = Multiplexer(link, False, on_open), connect
        try:
            await multiplexer.ended.wait()
        finally:
            multiplexer.close()
            self._connect = None

    async def _join(self, link: Link, request: Join) -> None:
        host = self.hosts.get(request.session)
        if host is None:
            raise SessionAborted("no session here expects that link")
        if request.is_replacement:
            is_expected = 0 < request.index < host.span and request.index != host.index
        else:
            is_expected = host.index < request.index < host.span and request.index not in host.links
        if not is_expected or not isinstance(link, LoopLink):
            raise TransportError("no session here expects that link")
        link.peer, link.name = request.index, f"host {request.index}"
        link.set_keepalive(host.silence)
        send_control(link, Ready())
        host.offer_replacement(link) if request.is_replacement else host.attach(link)
        await asyncio.shield(link.closed)

    async def _host_session(self, link: Link, invite: Invite) -> None:
        terms = invite.open
        peers = terms.span - 1 if terms.generation else terms.index - 1
        is_possible = len(invite.peers) == peers and 0 <= terms.generation <= MAX_GENERATION
        if not (is_possible and 0 < terms.index < terms.span <= self._max_hosts + 1):
            limit = f"the limit is {self._max_hosts} workers"
            raise WireError(f"host {terms.index} of {terms.span} is not possible; {limit}")
        if not MIN_SILENCE_SECONDS <= invite.silence < float("inf"):
            raise WireError(f"silence must be finite, and at least {MIN_SILENCE_SECONDS} s")
        if invite.session in self.hosts:
            raise TransportError("it is already in this session, under another address")
        if self._trimming is not None:
            self._trimming.cancel()
        ended = asyncio.Event()
        host = self.hosts[invite.session] = WorkerHost(terms, self.registry, ended.set, invite.silence)
        try:
            await self._link_to_peers(host, invite)
            link.peer, link.name = 0, "the caller" if link.name == "a peer" else f"the caller at {link.name}"
            if isinstance(link, LoopLink):
                send_control(link, Ready())
                if not isinstance(link, StreamLink):  # a worker with a single channel has no other callers
                    end_when_silent(link, invite.silence)
            host.attach(link)
            await ended.wait()
        finally:
            host.disconnect()
            self._end_session(invite.session)

    def _end_session(self, session: bytes) -> None:
        del self.hosts[session]
        if not self.hosts:
            self._trimming = asyncio.get_running_loop().call_later(IDLE_SECONDS, trim_heap)

    async def _link_to_peers(self, host: WorkerHost, invite: Invite) -> None:
        request = Join(invite.session, host.index, invite.open.generation > 0)
        for index, address in enumerate(invite.peers, 1):
            if address:
                link = await self._dial(address, request, host.silence)
                link.peer = index
                host.attach(link)

    async def _dial(self, address: str, request: Join, silence: float) -> Link:
        if self._connect is None:
            raise TransportError("its Worker has no `connect` function, so it cannot reach other workers")
        link = None
        try:
            async with asyncio.timeout(2 * DIAL_SECONDS):
                link = as_link(await self._connect(address), f"worker {address}")
                if isinstance(link, LoopLink):
                    link.set_keepalive(silence)
                send_control(link, request)
                await expect(link, Ready)
            return link
        except BaseException as error:
            if link is not None:
                link.close()
            if not isinstance(error, Exception):
                raise
            kind = SessionAborted if isinstance(error, PEER_ERRORS) else TransportError
            raise kind(cannot_use(f"worker {address}", error, 2 * DIAL_SECONDS)) from None
