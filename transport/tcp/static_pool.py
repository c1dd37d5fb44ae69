"""The pool of a `TcpTransport`: a fixed list of workers, checked on first use."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from asynplex.transport.pooling.lease import MONITOR_DELAY_SECONDS, RetryableError
from asynplex.transport.tcp.pool import TcpPool, TcpWorker
from asynplex.transport.tcp.session import closing_links


@dataclass
class PoolHistory:
    """What a transport that is not entered remembers from one pool to the next."""

    is_checked: bool = False
    failed_before: set[str] = field(default_factory=set)


class StaticPool(TcpPool):
    """A pool of TCP workers at fixed addresses.

    No run starts until the list has been checked, so that a wrong address or token raises an error.
    """

    def __init__(
        self,
        workers: list[TcpWorker],
        history: PoolHistory,
        placement: Mapping[str, int],
        silence: float,
        timeout: float,
    ) -> None:
        super().__init__(placement, silence, timeout, history.failed_before)
        self.workers = workers
        self.history = history
        self.is_tried = False

    def pending_workers(self) -> list[TcpWorker]:
        """The workers that have neither answered nor failed yet."""
        with self.lock:
            return [worker for worker in self.workers if worker.heartbeats is None and worker.fault is None]

    def faults(self) -> str:
        with self.lock:
            return "; ".join(worker.fault for worker in self.workers if worker.fault)

    async def prepare(self, hosts: int) -> None:
        """The first run checks the list itself, which is quicker. If that fails, the monitor checks it."""
        with self.lock:
            is_first, self.is_tried = not (self.is_tried or self.history.is_checked), True
        if is_first and self.monitor.running is None:
            with suppress(RetryableError, TimeoutError):
                async with closing_links() as links, asyncio.timeout(MONITOR_DELAY_SECONDS):
                    await self.dial_all(self.workers, links)
                    self.history.is_checked = True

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

    def log_health(self, worker: TcpWorker) -> None:
        if self.history.is_checked:
            super().log_health(worker)
