"""A pool that starts, replaces and ends its own workers, such as those of a `SubprocessTransport`."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future

from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.monitor import wait_shielded
from asynplex.transport.pooling.pool import CLOSED, LeaseProtocol, Pool, PoolSettings, log
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.remote.channel import as_link, until_closed
from asynplex.transport.remote.control import Multiplex, Packet
from asynplex.transport.remote.multiplexer import Multiplexer
from asynplex.transport.remote.opening import send_control
from asynplex.transport.remote.settings import START_SECONDS

STOP_SECONDS = 10.0
BACKOFF_TICKS = 50  # after a failed start, for this long a worker is started only if a run is waiting


class ElasticPool(Pool):
    """A pool that grows on demand to `limit` workers. Once warmed up, it keeps `minimum` even when idle.

    A worker that is suspect, or is still busy for a run that has ended, does not count towards the limit. So
    another is started in its place.
    """

    def __init__(
        self, settings: PoolSettings, new_worker: Callable[[], WorkerHandle], limit: int, minimum: int
    ) -> None:
        super().__init__(settings)
        self.new_worker = new_worker
        self.limit, self.max_hosts = limit, min(limit, self.max_hosts)
        self.minimum, self.is_warm = minimum, False
        self.removals: dict[WorkerState, Future[None]] = {}  # each is done when its worker is to be stopped
        self.lifetimes: set[Future[None]] = set()  # each is done when its worker has been stopped
        self.backoff_ticks = 0
        self.start_failure: str | None = None  # the latest

    # Starting workers.

    def usable(self) -> list[WorkerState]:
        return [worker for worker in self.workers if not worker.is_suspect and not is_orphaned(worker)]

    def start_one_if_needed(self, idle: int) -> bool:
        """Start one worker if fewer than `idle` are idle and there is room. Returns whether it did."""
        with self.lock:
            self.remove_dead()
            usable = self.usable()
            if self.is_closed or len(usable) >= self.limit:
                return False
            if len(usable) >= self.is_warm * self.minimum and sum(not w.sessions for w in usable) >= idle:
                return False
            if len(self.workers) >= 2 * self.limit:
                longest_silent = max(self.workers, key=lambda worker: worker.silent_seconds)
                if not longest_silent.is_suspect:
                    return False
                self.kill_for(longest_silent, "too many were silent")
            try:
                self.monitor.start()
                worker = WorkerState(self.new_worker(), self.settings.silence)
            except Exception as error:
                self.start_failure, self.backoff_ticks = f"cannot start a worker: {error!r}", BACKOFF_TICKS
                return False
            worker.started, self.removals[worker] = Future(), Future()
            self.workers.append(worker)
            self.lifetimes = {lifetime for lifetime in self.lifetimes if not lifetime.done()}
            self.lifetimes.add(self.monitor.submit(self.run_worker(worker, self.removals[worker])))
            return True

    async def prepare(self, hosts: int) -> None:
        """A worker that fails at once is removed at once, so the number of starts must be limited."""
        for _ in range(max(hosts, self.minimum)):
            if not self.start_one_if_needed(hosts):
                break
            await asyncio.sleep(0)  # deadlines and signals get their turn between starts

    async def warm_up(self) -> None:
        """Start `minimum` workers, and wait until each has sent a heartbeat."""
        await self.prepare(self.minimum)
        if len(self.workers) < self.minimum:
            raise TransportError(self.start_failure or CLOSED)
        for worker in list(self.workers):
            while worker.heartbeats is None or not worker.heartbeats.has_begun():
                if cause := worker.loss or self.cause_of_death(worker):
                    raise TransportError(f"{worker.name} did not start: {cause}")
                await asyncio.sleep(0.002)
        self.is_warm = True

    async def run_worker(self, worker: WorkerState, removal: Future[None]) -> None:
        """The whole life of a worker, as a task in the health monitor's event loop."""
        starting = asyncio.create_task(self.start_worker(worker))
        try:
            await wait_shielded(removal)
        finally:
            starting.cancel()
            await asyncio.wait([starting])
            settle(worker.started)
            if worker.heartbeats is not None:
                worker.heartbeats.close()
                await until_closed([worker.heartbeats.channel])
            if worker.multiplexer is not None:
                worker.multiplexer.close()
                await until_closed([worker.multiplexer.link])
            try:
                async with asyncio.timeout(STOP_SECONDS):
                    await worker.handle.stop()
            except ProcessLookupError:  # asyncio raises this on killing a process that has ended
                pass
            except Exception as error:
                log.warning("could not stop %s: %r", worker.name, error)

    async def start_worker(self, worker: WorkerState) -> None:
        try:
            await worker.handle.start()
            if not worker.handle.address:
                link = as_link(await worker.handle.connect(), worker.name)
                send_control(link, Multiplex())
                worker.multiplexer = Multiplexer(link, True, self.relay)
            settle(worker.started)
            worker.heartbeats = await self.open_heartbeats(worker)
        except Exception as error:
            with self.lock:
                cause = (
                    str(error) if isinstance(error, TransportError) else f"{type(error).__name__}: {error}"
                )
                self.start_failure = fault = f"{worker.name} did not start: {cause}"
                worker.fault = worker.fault or fault
                log.warning("%s", fault, exc_info=error)  # the traceback leads into the handle's own code
                self.remove(worker, cause)

    def relay(self, source: Multiplexer, opening: Packet) -> None:
        with self.lock:
            targets = {worker.address: worker.multiplexer for worker in self.workers}
        source.relay(opening, targets.get(str(opening.value)))

    # Choosing workers.

    def suitable(self, lease: LeaseProtocol) -> list[WorkerState]:
        return [
            worker
            for worker in super().suitable(lease)
            if not self.cause_of_death(worker) and not self.is_paused(worker) and not is_orphaned(worker)
        ]

    def has_alternative(self, lease: LeaseProtocol) -> bool:
        return True  # another can be started

    def reason_to_give_up(self, seconds: float) -> str | None:
        return self.start_failure

    # Health.

    def cause_of_death(self, worker: WorkerState) -> str | None:
        cause = None if worker.heartbeats is None else worker.heartbeats.cause
        return f"{cause}; the worker's standard error may say why" if cause and worker.is_cold else cause

    def is_paused(self, worker: WorkerState) -> bool:
        """Whether it is known to be frozen, before heartbeats can show that."""
        return False

    def maintain(self) -> None:
        for worker in list(self.workers):
            if worker.is_cold and not self.is_paused(worker):
                worker.silent_ticks = worker.busy_ticks = 0
            if worker.silent_seconds >= worker.silence:
                self.kill_for(worker, f"it answered nothing for {worker.silence:g} s")
            elif worker.unheard_seconds >= max(START_SECONDS, worker.silence):
                self.kill_for(worker, "it did not start in time")
            elif is_orphaned(worker) and worker.busy_seconds >= worker.silence:
                self.kill_for(worker, "it was still busy for a run that had ended")
        self.remove_dead()
        usable = self.usable()
        if len(usable) > self.limit and (idle := [worker for worker in usable if not worker.sessions]):
            self.remove(idle[-1], "it was not needed")  # a worker has recovered, so there is one too many
        self.backoff_ticks = max(0, self.backoff_ticks - 1)
        if self.waiting or not self.backoff_ticks:
            self.start_one_if_needed(next(iter(self.waiting)).hosts if self.waiting else 0)

    def mark_failed(self, worker: WorkerState, fault: str) -> None:
        self.remove(worker, fault)

    def on_link_lost(self, worker: WorkerState, cause: str) -> str:
        with self.lock:
            self.remove(worker, cause)  # it may not have died yet, and no later session must be given it
            return worker.loss or cause

    def kill_for(self, worker: WorkerState, cause: str) -> None:
        log.warning("killing %s: %s", worker.name, cause)
        self.remove(worker, cause)

    def remove_dead(self) -> None:
        for worker in list(self.workers):
            if cause := self.cause_of_death(worker):
                if not worker.sessions:  # otherwise its runs report the loss
                    log.warning("lost %s: %s", worker.name, cause)
                self.remove(worker, cause)

    def remove(self, worker: WorkerState, cause: str) -> None:
        if worker in self.removals:
            worker.fault, worker.loss = worker.fault or f"lost {worker.name}: {cause}", cause
            if worker.is_cold:
                self.backoff_ticks = BACKOFF_TICKS
            self.workers.remove(worker)
            self.removals.pop(worker).set_result(None)

    async def release_workers(self) -> None:
        with self.lock:
            for worker in list(self.workers):
                self.remove(worker, CLOSED)
        for lifetime in self.lifetimes:
            await wait_shielded(lifetime)


def is_orphaned(worker: WorkerState) -> bool:
    """Whether it is in a long step for a run that has ended."""
    return worker.is_busy and not worker.sessions


def settle(future: Future[None] | None) -> None:
    if future is not None and not future.done():
        future.set_result(None)
