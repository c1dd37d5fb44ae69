"""The workers of one transport, and the queue of runs that wait for them."""

import asyncio
import logging
import resource
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from contextlib import AbstractAsyncContextManager
from typing import Any, Generic, Protocol, TypeVar

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.base import MOST_WORKERS
from asynplex.transport.pooling.monitor import TICK_SECONDS, HealthMonitor
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.remote.caller import CallerHost

W = TypeVar("W", bound=WorkerState)

MAX_WORKER_LINKS = 48  # on one worker from one pool; a session of p workers takes p links on each
DESCRIPTOR_SHARE = 4  # a pool's links may take the process's limit on descriptors divided by this
CLOSED = "the transport was closed"

log = logging.getLogger("asynplex.transport")


class LeaseProtocol(Protocol[W]):
    """The part of a `Lease` that a pool uses."""

    hosts: int
    is_movable: bool
    workers: list[W]
    host: CallerHost | None
    rejection: str | None
    ticks_without_workers: int

    @property
    def is_quarantined(self) -> bool: ...

    def notify(self) -> None: ...


def link_budget() -> float:
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return float("inf") if limit == resource.RLIM_INFINITY else limit // DESCRIPTOR_SHARE


class Pool(ABC, Generic[W]):
    """A pool serves leases in order of arrival, and gives each the least loaded of its healthy workers.

    Runs on any thread may share it, and `lock` guards all its state.
    """

    def __init__(self) -> None:
        self.workers: list[W] = []
        self.waiting: OrderedDict[LeaseProtocol[W], None] = OrderedDict()
        self.active: set[LeaseProtocol[W]] = set()
        self.links, self.budget = 0, link_budget()
        self.balances_load = True  # if False, workers are chosen in the order of the list
        self.max_hosts = MOST_WORKERS  # in one session
        self.users = 0
        self.is_closed = False
        self.lock = threading.RLock()
        self.monitor = HealthMonitor(self.tick)

    # What each kind of pool decides.

    @abstractmethod
    def connect(self, workers: list[W], observer: Observer | None) -> AbstractAsyncContextManager[CallerHost]:
        """Open a session on these workers. It may raise `RetryableError`."""

    @abstractmethod
    async def connect_replacement(self, host: Any, index: int, worker: W) -> None:
        """Make a worker the lost host `index` of a session that `connect` opened, or raise TransportError."""

    @abstractmethod
    def maintain(self) -> None:
        """Drop, replace or look for workers. This is called in each tick."""

    @abstractmethod
    def reason_to_give_up(self, seconds: float) -> str | None:
        """Why a lease should stop waiting when no worker has been available for this long, or None."""

    @abstractmethod
    async def release_workers(self) -> None:
        """End the workers, or disconnect from them. This is called when the pool closes."""

    async def prepare(self, hosts: int) -> None:
        """Start or look up workers. This is called before a lease joins the queue."""

    def suitable(self, lease: LeaseProtocol[W]) -> list[W]:
        """The workers that a lease may be given.

        A run that cannot move later gets busy workers too, since it would otherwise never have them.
        """
        return [
            worker
            for worker in self.workers
            if worker.unavailable_reason() is None and not (lease.is_movable and worker.is_busy)
        ]

    def has_alternative(self, lease: LeaseProtocol[W]) -> bool:
        """Whether a lease that gave up its workers would find another worker."""
        return bool(self.suitable(lease))

    # The queue.

    def enqueue(self, lease: LeaseProtocol[W], first: bool) -> None:
        with self.lock:
            if self.is_closed:
                lease.rejection = CLOSED
                return
            lease.ticks_without_workers = 0
            self.waiting[lease] = None
            self.waiting.move_to_end(lease, last=not first)
            self.dispatch()

    def release(self, lease: LeaseProtocol[W]) -> None:
        """Take a lease out of the queue, or take its workers back."""
        with self.lock:
            self.waiting.pop(lease, None)
            self.active.discard(lease)
            workers, lease.workers = lease.workers, []
            self.add_load(workers, -1)
            self.dispatch()

    def reject(self, lease: LeaseProtocol[W], reason: str) -> None:
        del self.waiting[lease]
        lease.rejection = reason
        lease.notify()

    def add_load(self, workers: list[W], sessions: int) -> None:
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

    def choose(self, lease: LeaseProtocol[W]) -> list[W]:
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

    def replace_worker(self, lease: LeaseProtocol[W], index: int, live: tuple[int, ...]) -> W | None:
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

    def rank(self, worker: W) -> tuple[bool, int, bool]:
        """The key by which workers are sorted, best first."""
        return worker.is_busy, self.balances_load * worker.sessions, worker.is_cold

    # Health.

    def tick(self) -> None:
        """Check the workers' health, and tell the leases that are affected. The health monitor calls this."""
        with self.lock:
            if self.is_closed:
                return
            for worker in self.workers:
                worker.read_heartbeats()
            self.maintain()
            for worker in self.workers:
                self.log_health(worker)
            self.dispatch()
            self.reject_unservable()
            for lease in self.active:
                if any(worker.unavailable_reason() or worker.is_busy for worker in lease.workers):
                    lease.notify()

    def log_health(self, worker: W) -> None:
        warning = worker.health_warning()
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
        self.monitor.stop()
        try:
            if self.active:  # active leases need one turn of the loop to close their links
                await asyncio.sleep(0)
        finally:
            await self.release_workers()
