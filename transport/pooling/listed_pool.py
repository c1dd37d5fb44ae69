"""A pool of workers that run on their own, such as those of a `TcpTransport`."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.dialling import OutOfDescriptors, RetryableError
from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.pool import CLOSED, Pool, PoolSettings
from asynplex.transport.pooling.worker_state import WorkerState, suspicion_timeout_for
from asynplex.transport.remote.opening import FULL

BACKOFF_TICKS = 2  # between attempts to reach a worker


@dataclass
class PoolHistory:
    """What a transport that is not entered remembers from one pool to the next."""

    is_checked: bool = False
    failed_before: set[str] = field(default_factory=set)  # the workers that were failing when a pool closed


class ListedPool(Pool):
    """A pool that is given its workers. It keeps dialling one that fails, and takes it back when it answers.

    No run starts until the list has been checked, so that a wrong address or token raises an error.
    """

    def __init__(self, settings: PoolSettings, handles: Iterable[WorkerHandle], history: PoolHistory) -> None:
        super().__init__(settings)
        self.workers = [WorkerState(handle, settings.silence) for handle in handles]
        self.history = history
        self.balances_load = not settings.placement
        self.connecting: dict[WorkerState, asyncio.Task[None]] = {}  # attempts to open heartbeat channels

    # Checking the list.

    def pending_workers(self) -> list[WorkerState]:
        """The workers that have neither answered nor failed yet."""
        with self.lock:
            return [worker for worker in self.workers if worker.heartbeats is None and worker.fault is None]

    def faults(self) -> str:
        with self.lock:
            return "; ".join(worker.fault for worker in self.workers if worker.fault)

    async def warm_up(self) -> None:
        while self.pending_workers():
            if self.is_closed:
                raise TransportError(CLOSED)
            await asyncio.sleep(0.001)
        if faults := self.faults():
            raise TransportError(faults)

    async def prepare(self, hosts: int) -> None:
        """The monitor checks the list, so the first run starts it without the usual delay."""
        if not self.history.is_checked:
            with suppress(OSError):  # the lease tries again, and reports it
                self.monitor.start()

    def dispatch(self) -> None:
        if not self.history.is_checked:
            self.check()
        if self.history.is_checked:
            super().dispatch()

    def check(self) -> None:
        """A silent worker could use up a run's time limit, so it is waited for only if all are silent."""
        pending = self.pending_workers()
        if len(pending) == len(self.workers) or not all(worker.is_busy for worker in pending):
            return
        if faults := self.faults():
            for lease in list(self.waiting):
                self.reject(lease, faults)
        else:
            self.history.is_checked = True

    # Choosing workers.

    def rank(self, worker: WorkerState) -> tuple[bool, int, bool]:
        is_busy, load, is_cold = super().rank(worker)
        return is_busy or self.has_failed_before(worker), load, is_cold and self.balances_load

    def has_failed_before(self, worker: WorkerState) -> bool:
        return worker.is_cold and worker.name in self.history.failed_before

    def reason_to_give_up(self, seconds: float) -> str | None:
        """Workers that refuse get a moment in which to restart, and silent ones the whole timeout."""
        if FULL in self.faults():
            return None
        all_refuse = all(worker.fault for worker in self.workers)
        moment = 2 * suspicion_timeout_for(self.settings.silence)
        if seconds >= self.settings.timeout or (all_refuse and seconds >= moment):
            return "; ".join(str(worker.unavailable_reason()) for worker in self.workers)
        return None

    # Health.

    def mark_failed(self, worker: WorkerState, fault: str) -> None:
        worker.fault, worker.backoff_ticks = fault, BACKOFF_TICKS

    def log_health(self, worker: WorkerState, warning: str | None) -> None:
        if worker.fault is None and worker.heartbeats is None and worker.is_busy:
            warning = f"{worker.name} has not answered for {2 * worker.suspicion_timeout:g} s"
        if self.history.is_checked and FULL not in (worker.fault or ""):
            super().log_health(worker, warning)

    def maintain(self) -> None:
        for worker in self.workers:
            if worker in self.connecting:
                worker.busy_ticks += 1  # without heartbeats, a frozen worker looks the same as a busy one
            is_stuck = max(worker.silent_seconds, worker.busy_seconds) >= worker.silence
            if not worker.sessions:
                worker.unheard_ticks, worker.loss = 0, None
            elif is_stuck or worker.unheard_seconds >= worker.silence:
                worker.loss = f"it was silent for {worker.silence:g} s"
            if worker.heartbeats is not None and worker.heartbeats.cause:
                self.on_disconnect(worker)
            elif worker.heartbeats is not None and is_stuck:
                worker.close_heartbeats()
                self.mark_failed(worker, f"{worker.name} has answered nothing for {worker.silence:g} s")
            elif worker.backoff_ticks:
                worker.backoff_ticks -= 1
            elif worker.heartbeats is not None or not self.needs_heartbeats(worker):
                worker.fault = worker.fault if worker.is_busy else None
            elif worker not in self.connecting:
                self.connecting[worker] = asyncio.create_task(self.connect_heartbeats(worker))

    def needs_heartbeats(self, worker: WorkerState) -> bool:
        return True

    def on_disconnect(self, worker: WorkerState) -> None:
        """The worker has closed its heartbeat channel."""
        worker.close_heartbeats()
        self.mark_failed(worker, f"{worker.name} has closed its connection")

    async def connect_heartbeats(self, worker: WorkerState) -> None:
        try:
            heartbeats = await self.open_heartbeats(worker)
        except RetryableError as error:
            with self.lock:
                worker.close_heartbeats()
                self.mark_failed(worker, str(error))
                if error.is_worker_full or isinstance(error, OutOfDescriptors):  # its runs may be doing well
                    worker.unheard_ticks = 0
        else:
            with self.lock:
                worker.close_heartbeats()
                worker.heartbeats, worker.fault, worker.loss, worker.unheard_ticks = heartbeats, None, None, 0
        finally:
            del self.connecting[worker]
        with self.lock:
            self.dispatch()

    async def release_workers(self) -> None:
        self.monitor.stop()  # so that it opens no more heartbeat channels
        self.history.failed_before = {
            worker.name
            for worker in self.workers
            if worker.unavailable_reason() or worker.is_busy or self.has_failed_before(worker)
        }
        for worker in self.workers:
            worker.close_heartbeats()
