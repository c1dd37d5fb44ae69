"""The worker processes of one transport."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.pool import CLOSED, LeaseProtocol, Pool, log
from asynplex.transport.processes.parent import ParentHost
from asynplex.transport.processes.process import WorkerProcess

START_SECONDS = 60.0  # a new process has at least this long to import and send its first heartbeat
BACKOFF_TICKS = 50  # after a failed start, for this long a process is started only if a run is waiting


class ProcessPool(Pool[WorkerProcess]):
    """A pool of child processes. It grows on demand to `limit`, and keeps `minimum` even when idle.

    A process that is suspect, or is still busy for a run that has ended, does not count towards the limit. So
    another is started in its place.
    """

    def __init__(self, limit: int, placement: Mapping[str, int], silence: float) -> None:
        super().__init__()
        self.limit = self.max_hosts = limit
        self.minimum = 0
        self.placement = placement
        self.silence = silence
        self.dying: list[WorkerProcess] = []
        self.backoff_ticks = 0
        self.start_failure: str | None = None

    def usable(self) -> list[WorkerProcess]:
        return [worker for worker in self.workers if not worker.is_suspect and not worker.is_orphaned]

    def start_one_if_needed(self, idle: int) -> bool:
        """Start one process if fewer than `idle` are idle and there is room. Returns whether it did."""
        with self.lock:
            self.collect_dead()
            usable = self.usable()
            if self.is_closed or len(usable) >= self.limit:
                return False
            if len(usable) >= self.minimum and sum(not worker.sessions for worker in usable) >= idle:
                return False
            if len(self.workers) >= 2 * self.limit:
                longest_silent = max(self.workers, key=lambda worker: worker.silent_seconds)
                if not longest_silent.is_suspect:
                    return False
                self.kill_for(longest_silent, "too many were silent")
            try:
                self.workers.append(WorkerProcess(self.silence))
                self.start_failure = None
            except OSError as error:
                self.start_failure = f"cannot start a worker process: {error}"
                self.backoff_ticks = BACKOFF_TICKS
            return self.start_failure is None

    async def prepare(self, hosts: int) -> None:
        while self.start_one_if_needed(hosts):  # noqa: ASYNC110 (deadlines and signals get their turn between starts)
            await asyncio.sleep(0)

    async def start(self, count: int) -> None:
        """Start this many processes, and wait until each has sent a heartbeat."""
        await self.prepare(count)
        if len(self.workers) < count:
            raise TransportError(self.start_failure or CLOSED)
        for worker in list(self.workers):
            while not worker.has_started():
                if not worker.alive():
                    raise TransportError(f"{worker.name} did not start: {worker.exit_reason()}")
                await asyncio.sleep(0.002)
        self.minimum = count

    def suitable(self, lease: LeaseProtocol[WorkerProcess]) -> list[WorkerProcess]:
        return [
            worker
            for worker in super().suitable(lease)
            if worker.alive() and not worker.is_stopped() and not worker.is_orphaned
        ]

    def has_alternative(self, lease: LeaseProtocol[WorkerProcess]) -> bool:
        return True  # another can be started

    def reason_to_give_up(self, seconds: float) -> str | None:
        return self.start_failure

    @asynccontextmanager
    async def connect(
        self, workers: list[WorkerProcess], observer: Observer | None
    ) -> AsyncIterator[ParentHost]:
        host = ParentHost(workers, self.placement, observer)
        async with host.serving():
            await host.connect()
            yield host

    async def connect_replacement(self, host: ParentHost, index: int, worker: WorkerProcess) -> None:
        await host.connect_replacement(index, worker)

    def maintain(self) -> None:
        for worker in list(self.workers):
            worker.send_revocations()
            if worker.silent_seconds >= worker.silence:
                self.kill_for(worker, f"it answered nothing for {worker.silence:g} s")
            elif worker.starting_seconds >= max(START_SECONDS, worker.silence):
                self.kill_for(worker, "it did not start in time")
            elif worker.is_orphaned and worker.busy_seconds >= worker.silence:
                self.kill_for(worker, "it was still busy for a run that had ended")
        self.collect_dead()
        usable = self.usable()
        if len(usable) > self.limit and (idle := [worker for worker in usable if not worker.sessions]):
            self.remove(idle[-1])  # a worker has recovered, so there is one too many
        self.backoff_ticks = max(0, self.backoff_ticks - 1)
        if self.waiting or not self.backoff_ticks:
            self.start_one_if_needed(next(iter(self.waiting)).hosts if self.waiting else 0)

    def kill_for(self, worker: WorkerProcess, cause: str) -> None:
        log.warning("killing %s: %s", worker.name, cause)
        worker.cause = cause
        self.remove(worker)

    def remove(self, worker: WorkerProcess) -> None:
        worker.kill()
        self.workers.remove(worker)
        self.dying.append(worker)

    def collect_dead(self) -> None:
        """Remove the processes that have died, and reap those that no session uses any more."""
        for worker in [worker for worker in self.workers if not worker.alive()]:
            if not worker.sessions and not worker.killed:  # otherwise its runs report the loss
                log.warning("lost %s: %s", worker.name, worker.exit_reason())
            if not worker.has_started():
                self.backoff_ticks = BACKOFF_TICKS
            self.remove(worker)
        for worker in [worker for worker in self.dying if not worker.sessions and worker.has_ended()]:
            self.dying.remove(worker)
            worker.reap()

    async def release_workers(self) -> None:
        with self.lock:
            workers, self.workers, self.dying = self.workers + self.dying, [], []
        for worker in workers:
            worker.cause = worker.cause or CLOSED
            worker.kill()  # all are killed before any is waited for, so that they exit in parallel
        for worker in workers:
            worker.reap()
