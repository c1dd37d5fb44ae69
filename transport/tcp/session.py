"""The caller's side of one session over TCP."""

import asyncio
import secrets
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.errors import TransportError
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.remote.control import Clock, Invite, Ready
from asynplex.transport.tcp.handshake import PEER_ERRORS, explain
from asynplex.transport.tcp.link import TcpLink, keep_alive

MAX_HOSTS = 256  # in one session
MESH_SECONDS = 10.0  # added to the caller's timeout, since an invited worker must first dial its peers


class NoReply(TransportError):
    """Host `index` fell silent, or its connection failed, while it was being invited."""

    def __init__(self, reason: str, index: int) -> None:
        super().__init__(reason)
        self.index = index


@asynccontextmanager
async def closing_links() -> AsyncIterator[dict[str, TcpLink]]:
    links: dict[str, TcpLink] = {}
    try:
        yield links
    finally:
        for link in links.values():
            link.close()
        if links:  # a socket closes on a later turn of the loop, which may be about to stop
            await asyncio.wait([link.closed for link in links.values()], timeout=1)


class TcpCallerHost(CallerHost):
    """Host 0 of a session over TCP. It invites each worker, which then links to the others itself."""

    def __init__(
        self,
        workers: int,
        placement: Mapping[str, int],
        observer: Observer | None,
        silence: float,
        reply_seconds: float,
    ) -> None:
        super().__init__(workers, placement, observer)
        self.session = secrets.token_bytes(16)
        self.endpoints: dict[int, str] = {}
        self.silence = silence
        self.invite_seconds = reply_seconds + MESH_SECONDS

    async def invite(self, index: int, endpoint: str, link: TcpLink, peers: tuple[str, ...]) -> None:
        try:
            async with asyncio.timeout(self.invite_seconds):
                link.send_control(Invite(self.terms_for(index), self.session, peers, self.silence))
                await link.expect(Ready)
                if self.traces:
                    self.offsets[index] = await clock_offset(link)
        except PEER_ERRORS as error:
            reason = f"cannot use {link.name}: {explain(error, self.invite_seconds)}"
            if isinstance(error, OSError):
                raise NoReply(reason, index) from None
            raise TransportError(reason) from None
        link.peer, self.endpoints[index] = index, endpoint

    async def invite_replacement(self, index: int, endpoint: str, link: TcpLink) -> None:
        async with self.replacing(index):
            peers = tuple(self.endpoints[host] if host in self.hosts else "" for host in range(1, self.span))
            await self.invite(index, endpoint, link, peers)
            self.attach_replacement(link)


@asynccontextmanager
async def session_over(
    links: Mapping[str, TcpLink],
    placement: Mapping[str, int],
    observer: Observer | None,
    silence: float,
    reply_seconds: float,
) -> AsyncIterator[TcpCallerHost]:
    """Open a session by inviting the workers in turn. Each links to those that were invited before it."""
    host = TcpCallerHost(len(links), placement, observer, silence, reply_seconds)
    heartbeat_task = asyncio.create_task(keep_alive(host, silence))
    try:
        async with host.serving():
            for index, (endpoint, link) in enumerate(links.items(), 1):
                await host.invite(index, endpoint, link, tuple(host.endpoints.values()))
                host.attach(link)
            yield host
    finally:
        heartbeat_task.cancel()


async def clock_offset(link: TcpLink) -> float:
    """Our clock less the worker's, from the quickest of a few round trips."""
    trials = []
    for _ in range(8):
        sent = time.monotonic()
        link.send_control(Clock(sent))
        theirs = (await link.expect(Clock)).reading
        back = time.monotonic()
        trials.append((back - sent, (sent + back) / 2 - theirs))
    return min(trials)[1]
