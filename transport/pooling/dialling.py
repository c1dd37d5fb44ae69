"""How the caller opens a session: it connects to each worker, and invites it to be one of the hosts."""

import asyncio
import errno
import time
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager

from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.remote.channel import LoopLink, until_closed
from asynplex.transport.remote.control import Clock, Heartbeat, Invite, Ready
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.opening import FULL, PEER_ERRORS, cannot_use, expect, send_control
from asynplex.transport.remote.settings import HEARTBEATS_PER_SILENCE

MESH_SECONDS = 10.0  # added to the caller's timeout, since an invited worker must first dial its peers

Links = dict[WorkerState, Link]


class RetryableError(TransportError):
    """A session did not open, but another attempt may succeed. `culprit` is any worker that failed."""

    def __init__(self, reason: str, culprit: WorkerState | None = None) -> None:
        super().__init__(reason)
        self.culprit = culprit
        self.is_worker_full = FULL in reason


class OutOfDescriptors(RetryableError):
    """A session did not open because this process has run out of file descriptors."""


def is_out_of_descriptors(error: BaseException | None) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.EMFILE, errno.ENFILE)


@asynccontextmanager
async def closing_links() -> AsyncIterator[Links]:
    links: Links = {}
    try:
        yield links
    finally:
        for link in links.values():
            link.close()
        await until_closed(links.values())


async def dial(worker: WorkerState, seconds: float) -> Link:
    try:
        return await worker.connect(seconds)
    except Exception as error:
        reason = cannot_use(worker.name, error, seconds)
        if is_out_of_descriptors(error) or is_out_of_descriptors(error.__cause__):
            raise OutOfDescriptors(reason) from None
        raise RetryableError(reason, worker) from error


async def dial_all(workers: Iterable[WorkerState], links: Links, seconds: float) -> None:
    """Add to `links` as connections are made, so that they can be closed whatever happens."""

    async def dial_one(worker: WorkerState) -> None:
        links[worker] = await dial(worker, seconds)

    # Before Python 3.13, a TaskGroup whose child fails leaves the caller's task marked as cancelled.
    dials = [asyncio.create_task(dial_one(worker)) for worker in workers]
    try:
        await asyncio.gather(*dials)
    except BaseException:
        for other in dials:
            other.cancel()
        await asyncio.gather(*dials, return_exceptions=True)
        raise


async def invite(host: CallerHost, worker: WorkerState, link: Link, request: Invite, seconds: float) -> None:
    """Make the worker a host of the session, and attach its link.

    Over shared memory there is no answer to wait for: the worker has been given its links, and has our clock.
    So a solve presolves while its processes are still starting.
    """
    link.peer = index = request.open.index
    if not isinstance(link, LoopLink):
        host.codec.tell(link, request)
    else:
        try:
            async with asyncio.timeout(seconds + MESH_SECONDS):
                link.set_keepalive(request.silence)
                host.codec.tell(link, request)
                await expect(link, Ready)
                link.repeat(request.silence / HEARTBEATS_PER_SILENCE, lambda: send_control(link, Heartbeat()))
                if host.traces:
                    host.offsets[index] = await clock_offset(link)
        except PEER_ERRORS as error:
            reason = cannot_use(link.name, error, seconds + MESH_SECONDS)
            raise RetryableError(reason, worker if isinstance(error, OSError) else None) from None
    host.attach_replacement(link) if request.open.generation else host.attach(link)


async def clock_offset(link: Link) -> float:
    """Our clock less the worker's, from the quickest of a few round trips."""
    trials = []
    for _ in range(8):
        sent = time.monotonic()
        send_control(link, Clock(sent))
        theirs = (await expect(link, Clock)).reading
        back = time.monotonic()
        trials.append((back - sent, (sent + back) / 2 - theirs))
    return min(trials)[1]
