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


@asynccontextmanager
async def session_over(
    links: Mapping[str, TcpLink],
    placement: Mapping[str, int],
    observer: Observer | None,
    silence: float,
    reply_seconds: float,
) -> AsyncIterator[CallerHost]:
    """Open a session by inviting the workers in turn. Each links to those that were invited before it."""
    host = CallerHost(len(links), placement, observer)
    session, endpoints = secrets.token_bytes(16), tuple(links)
    heartbeat_task = asyncio.create_task(keep_alive(host, silence))
    try:
        async with host.serving():
            for index, link in enumerate(links.values(), 1):
                try:
                    async with asyncio.timeout(reply_seconds + MESH_SECONDS):
                        link.say(Invite(host.terms_for(index), session, endpoints[: index - 1], silence))
                        await link.expect(Ready)
                        if host.traces:
                            host.offsets[index] = await clock_offset(link)
                except PEER_ERRORS as error:
                    reason = f"cannot use {link.name}: {explain(error, reply_seconds + MESH_SECONDS)}"
                    if isinstance(error, OSError):
                        raise NoReply(reason, index) from None
                    raise TransportError(reason) from None
                link.peer = index
                host.attach(link)
            yield host
    finally:
        heartbeat_task.cancel()


async def clock_offset(link: TcpLink) -> float:
    """Our clock less the worker's, from the quickest of a few round trips."""
    trials = []
    for _ in range(8):
        sent = time.monotonic()
        link.say(Clock(sent))
        theirs = (await link.expect(Clock)).reading
        back = time.monotonic()
        trials.append((back - sent, (sent + back) / 2 - theirs))
    return min(trials)[1]
