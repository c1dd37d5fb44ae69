"""The workers of one transport, and the queue of runs that wait for them."""

import asyncio
import logging
import resource
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import NamedTuple, Protocol

from asynplex.actors.runtime import Observer
from asynplex.transport.pooling.dialling import (
    Links,
    OutOfDescriptors,
    RetryableError,
    closing_links,
    dial,
    dial_all,
    invite,
)
from asynplex.transport.pooling.heartbeat import HeartbeatChannel
from asynplex.transport.pooling.monitor import TICK_SECONDS, HealthMonitor
from asynplex.transport.pooling.worker_state import WorkerState, WorkerStatus
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.remote.channel import LoopLink
from asynplex.transport.remote.control import Invite, OpenHeartbeats
from asynplex.transport.remote.opening import send_control
from asynplex.transport.remote.settings import MAX_HOSTS

MAX_WORKER_LINKS = 48  # on one worker from one pool; a session of p workers takes p links on each
DESCRIPTOR_SHARE = 4  # a pool's links may take the process's limit on descriptors divided by this
CLOSED = "the transport was closed"

log = logging.getLogger("asynplex.transport")


class PoolSettings(NamedTuple):
    """The settings of a transport that its pool needs."""

    placement: Mapping[str, int]
    silence: float
    timeout: float  # for a worker to answer a new connection


class PoolStatus(NamedTuple):
    """A pool's workers, and how many runs have workers or are waiting for them."""

    workers: tuple[WorkerStatus, ...] = ()
    running: int = 0
    waiting: int = 0


class LeaseProtocol(Protocol):
    """The part of a `Lease` that a pool uses."""

    hosts: int
    is_movable: bool
    workers: list[WorkerState]
    host: CallerHost | None
    rejection: str | None
    ticks_without_workers: int

    @property
    def is_quarantined(self) -> bool: ...

    def notify(self) -> None: ...


def link_budget() -> float:
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return float("inf") if limit == resource.RLIM_INFINITY else limit // DESCRIPTOR_SHARE


class Pool(ABC):
    """A pool serves leases in order of arrival, and gives each the least loaded of its healthy workers.

    Runs on any thread may share it, and `lock` guards all its state.
    """

    max_hosts = MAX_HOSTS  # in one session

    def __init__(self, settings: PoolSettings) -> None:
        self.settings = settings
        self.connect_seconds = settings.timeout  # for a handle's `connect`
        self.workers: list[WorkerState] = []
        self.waiting: OrderedDict[LeaseProtocol, None] = OrderedDict()
        self.active: set[LeaseProtocol] = set()
        self.links, self.budget = 0, link_budget()
        self.balances_load = True  # if False, workers are chosen in the order of the list
        self.users = 0
        self.is_closed = False
        self.lock = threading.RLock()
        self.monitor = HealthMonitor(self.tick)

    # What each kind of pool decides.

    @abstractmethod
    async def warm_up(self) -> None:
        """Start or check the workers. This is called when the transport is entered."""

    @abstractmethod
    def mark_failed(self, worker: WorkerState, fault: str) -> None:
        """The worker could not be reached, so no new run is to use it."""

    @abstractmethod
    def maintain(self) -> None:
        """Drop, replace or look for workers. This is called in each tick."""

    @abstractmethod
    def reason_to_give_up(self, seconds: float) -> str | None:
        """Why a lease should stop waiting when no worker has been available for this long, or None."""

    @abstractmethod
    async def release_workers(self) -> None:
        """End the workers, or disconnect from them. This is called when the pool closes."""

    @abstractmethod
    async def prepare(self, hosts: int) -> None:
        """Start or look up workers. This is called before a lease joins the queue."""

    def suitable(self, lease: LeaseProtocol) -> list[WorkerState]:
        """The workers that a lease may be given.

        A run that cannot move later gets busy workers too, since it would otherwise never have them.
        """
        return [
            worker
            for worker in self.workers
            if worker.unavailable_reason() is None and not (lease.is_movable and worker.is_busy)
        ]

    def has_alternative(self, lease: LeaseProtocol) -> bool:
        """Whether a lease that gave up its workers would find another worker."""
        return bool(self.suitable(lease))

    def on_link_lost(self, worker: WorkerState, cause: str) -> str:
        """A session has lost its link to the worker. Returns the cause, in better words if it has any."""
        return cause

    # Sessions.

    @asynccontextmanager
    async def connect(
        self, workers: list[WorkerState], observer: Observer | None
    ) -> AsyncIterator[CallerHost]:
        """Open a session on these workers. It may raise `RetryableError`."""
        host = CallerHost(len(workers), self.settings.placement, observer)
        host.on_link_lost = lambda index, cause: self.on_link_lost(workers[index - 1], cause)
        async with closing_links() as links, host.serving():
            await self.link_hosts(host, workers, list(host.hosts), links)
            yield host

    async def connect_replacement(self, host: CallerHost, workers: list[WorkerState], index: int) -> None:
        """Bring in the worker that has taken the place of lost host `index`, or raise TransportError."""
        async with closing_links() as links, host.replacing(index):
            await self.link_hosts(host, workers, [index], links)
            links.clear()  # the host closes it from now on

    async def link_hosts(
        self, host: CallerHost, workers: list[WorkerState], new: list[int], links: Links
    ) -> None:
        """Invite the new hosts in turn. Each dials the workers that are already in the session."""
        try:
            await dial_all([workers[index - 1] for index in new], links, self.connect_seconds)
            for index in new:
                worker, terms = workers[index - 1], host.terms_for(index)
                if terms.generation:
                    peers = [peer.address if i in host.hosts else "" for i, peer in enumerate(workers, 1)]
                else:
                    peers = [peer.address for peer in workers[: index - 1]]
                request = Invite(terms, host.session, tuple(peers), worker.silence)
                await invite(host, worker, links[worker], request, self.settings.timeout)
        except RetryableError as error:
            if error.culprit is not None:
                with self.lock:
                    self.mark_failed(error.culprit, str(error))
                    self.log_health(error.culprit, str(error))
            raise

    # The queue.

    def enqueue(self, lease: LeaseProtocol, first: bool) -> None:
        with self.lock:
            if self.is_closed:
                lease.rejection = CLOSED
                return
            lease.ticks_without_workers = 0
            self.waiting[lease] = None
            self.waiting.move_to_end(lease, last=not first)
            self.dispatch()

    def release(self, lease: LeaseProtocol) -> None:
        """Take a lease out of the queue, or take its workers back."""
        with self.lock:
            self.waiting.pop(lease, None)
            self.active.discard(lease)
            workers, lease.workers = lease.workers, []
            self.add_load(workers, -1)
            self.dispatch()

    def reject(self, lease: LeaseProtocol, reason: str) -> None:
        del self.waiting[lease]
        lease.rejection = reason
        lease.notify()

    def add_load(self, workers: list[WorkerState], sessions: int) -> None:
        self.links += sessions * len(workers)
        for worker in workers:
            worker.sessions += sessions
            worker.links += sessions * len(workers)

    def dispatch(self) -> None:
        """Give workers to the leases at the front of the queue."""
        assigned = []
        for lease in self.waiting:
            if workers := self.choose(lease):
                self.add_load(workers, 1)
                lease.workers = workers
                self.active.add(lease)
                assigned.append(lease)
            elif not lease.is_quarantined:  # one that is may wait long, and must not hold up the rest
                break
        for lease in assigned:
            del self.waiting[lease]
            lease.notify()

    def choose(self, lease: LeaseProtocol) -> list[WorkerState]:
        """The workers for a lease, or none if it must wait. A session of any size fits in an idle pool."""
        workers = self.suitable(lease)
        if lease.is_quarantined:  # two of these never share a worker, so a death shows which one caused it
            taken = {worker for other in self.active if other.is_quarantined for worker in other.workers}
            workers = [worker for worker in workers if worker not in taken]
        count = min(lease.hosts, len(workers), self.max_hosts)
        with_room = [
            worker for worker in workers if not worker.links or worker.links + count <= MAX_WORKER_LINKS
        ]
        if len(with_room) < count or (self.links and self.links + count > self.budget):
            return []
        best = set(sorted(with_room, key=self.rank)[:count])
        return [worker for worker in with_room if worker in best]

    def replace_worker(self, lease: LeaseProtocol, index: int, live: tuple[int, ...]) -> WorkerState | None:
        """Give a lease a worker for its lost host `index`, other than those of its `live` hosts."""
        with self.lock:
            in_use = {lease.workers[host - 1] for host in live}
            spare = [worker for worker in self.suitable(lease) if worker not in in_use]
            if self.is_closed or not spare:
                return None
            self.add_load(lease.workers, -1)
            worker = lease.workers[index - 1] = min(spare, key=self.rank)
            self.add_load(lease.workers, 1)
            return worker

    def rank(self, worker: WorkerState) -> tuple[bool, int, bool]:
        """The key by which workers are sorted, best first."""
        return worker.is_busy, self.balances_load * worker.sessions, worker.is_cold

    # Health.

    def status(self) -> PoolStatus:
        with self.lock:
            return PoolStatus(
                tuple(worker.status() for worker in self.workers), len(self.active), len(self.waiting)
            )

    async def open_heartbeats(self, worker: WorkerState) -> HeartbeatChannel:
        """Call this in the monitor's event loop. uvloop would not send the request before the link closes."""
        link = await dial(worker, self.connect_seconds)
        assert isinstance(link, LoopLink)
        send_control(link, OpenHeartbeats())
        try:
            channel = link.duplicate_socket()
        except OSError as error:
            link.close()
            raise OutOfDescriptors(f"cannot monitor {worker.name}: {error}") from None
        if channel is not None:
            link.close()
        return HeartbeatChannel(channel or link)

    def tick(self) -> None:
        """Check the workers' health, and tell the leases that are affected. The health monitor calls this."""
        with self.lock:
            if self.is_closed:
                return
            for worker in self.workers:
                worker.read_heartbeats()
            self.maintain()
            for worker in self.workers:
                self.log_health(worker, worker.unavailable_reason())
            self.dispatch()
            self.reject_unservable()
            for lease in self.active:
                if any(each.unavailable_reason() or each.is_busy or each.loss for each in lease.workers):
                    lease.notify()

    def log_health(self, worker: WorkerState, warning: str | None) -> None:
        if warning is not None and not worker.is_warning_logged:
            log.warning("%s; going on without it", warning)
        elif warning is None and worker.is_warning_logged:
            log.warning("%s answers again", worker.name)
        worker.is_warning_logged = warning is not None

    def reject_unservable(self) -> None:
        if self.waiting and all(worker.unavailable_reason() for worker in self.workers):
            for lease in list(self.waiting):
                lease.ticks_without_workers += 1
                if reason := self.reason_to_give_up(lease.ticks_without_workers * TICK_SECONDS):
                    self.reject(lease, reason)

    async def close(self) -> None:
        """End every run that is left, and release the workers."""
        with self.lock:
            self.is_closed = True
            for lease in list(self.waiting):
                self.reject(lease, CLOSED)
            for lease in self.active:
                lease.notify()
        try:
            if self.active:  # active leases need one turn of the loop to close their links
                await asyncio.sleep(0)
        finally:
            try:
                await self.release_workers()
            finally:
                self.monitor.stop()
