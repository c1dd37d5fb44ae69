"""The workers that a transport reaches over TCP."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.heartbeat import HeartbeatChannel
from asynplex.transport.pooling.lease import OutOfDescriptors, RetryableError, is_out_of_descriptors
from asynplex.transport.pooling.pool import Pool
from asynplex.transport.pooling.worker_state import WorkerState, suspicion_timeout_for
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.tcp.handshake import FULL, Credentials, dial, dial_heartbeats
from asynplex.transport.tcp.link import TcpLink
from asynplex.transport.tcp.session import MAX_HOSTS, NoReply, TcpCallerHost, closing_links, session_over

BACKOFF_TICKS = 2  # between attempts to reach a worker


class TcpWorker(WorkerState):
    """The state of a worker that is reached over TCP."""

    def __init__(self, endpoint: str, credentials: Credentials, silence: float) -> None:
        super().__init__(f"worker {endpoint}", silence)
        self.endpoint = endpoint
        self.credentials = credentials
        self.needs_heartbeats = True  # whether to keep a heartbeat channel open to it
        self.connecting: asyncio.Task[None] | None = None  # the health monitor's attempt to open that channel
        self.backoff_ticks = 0

    async def resolve(self) -> None:
        """Make sure that `endpoint` and `credentials` are set, or raise TransportError."""

    def read_heartbeats(self) -> None:
        super().read_heartbeats()
        if self.connecting is not None:
            self.busy_ticks += 1  # without heartbeats, a frozen worker looks the same as a busy one

    def health_warning(self) -> str | None:
        if self.fault is None and self.heartbeats is None and self.is_busy:
            return f"{self.name} has not answered for {2 * self.suspicion_timeout:g} s"
        return super().health_warning()

    @property
    def is_cold(self) -> bool:
        return self.heartbeats is None

    def mark_failed(self, fault: str) -> None:
        self.fault, self.backoff_ticks = fault, BACKOFF_TICKS

    def close_heartbeats(self) -> None:
        if self.heartbeats is not None:
            self.heartbeats.close()
        self.heartbeats = None
        self.thread_heartbeats = self.loop_heartbeats = self.silent_ticks = self.busy_ticks = 0


class TcpPool(Pool[TcpWorker]):
    """A pool of TCP workers. It keeps dialling a failed worker, and takes it back when it answers."""

    def __init__(
        self, placement: Mapping[str, int], silence: float, timeout: float, failed_before: set[str]
    ) -> None:
        super().__init__()
        self.failed_before = failed_before  # the workers that were failing when the previous pool closed
        self.placement = placement
        self.silence = silence
        self.timeout = timeout
        self.balances_load = not placement
        self.max_hosts = MAX_HOSTS

    def rank(self, worker: TcpWorker) -> tuple[bool, int, bool]:
        is_busy, load, is_cold = super().rank(worker)
        return is_busy or self.has_failed_before(worker), load, is_cold and self.balances_load

    def has_failed_before(self, worker: TcpWorker) -> bool:
        return worker.is_cold and worker.name in self.failed_before

    def reason_to_give_up(self, seconds: float) -> str | None:
        """Workers that refuse get a moment in which to restart, and silent ones the whole timeout."""
        if any(FULL in (worker.fault or "") for worker in self.workers):
            return None
        all_refuse = all(worker.fault for worker in self.workers)
        if seconds >= self.timeout or (all_refuse and seconds >= 2 * suspicion_timeout_for(self.silence)):
            return "; ".join(str(worker.unavailable_reason()) for worker in self.workers)
        return None

    def log_health(self, worker: TcpWorker) -> None:
        if FULL not in (worker.fault or ""):
            super().log_health(worker)

    def maintain(self) -> None:
        for worker in self.workers:
            if worker.heartbeats is not None and worker.heartbeats.has_ended:
                self.on_disconnect(worker)
            elif (
                worker.heartbeats is not None
                and max(worker.silent_seconds, worker.busy_seconds) >= worker.silence
            ):
                worker.close_heartbeats()
                worker.mark_failed(f"{worker.name} has answered nothing for {worker.silence:g} s")
            elif worker.backoff_ticks:
                worker.backoff_ticks -= 1
            elif worker.heartbeats is not None or not worker.needs_heartbeats:
                worker.fault = worker.fault if worker.is_busy else None
            elif worker.connecting is None:
                worker.connecting = asyncio.create_task(self.connect_heartbeats(worker))

    def on_disconnect(self, worker: TcpWorker) -> None:
        """The worker has closed its heartbeat channel."""
        worker.close_heartbeats()
        worker.mark_failed(f"{worker.name} has closed its connection")

    async def connect_heartbeats(self, worker: TcpWorker) -> None:
        try:
            await worker.resolve()
            heartbeats = HeartbeatChannel(
                await dial_heartbeats(worker.endpoint, worker.credentials, self.timeout)
            )
        except TransportError as error:
            with self.lock:
                worker.close_heartbeats()
                worker.mark_failed(str(error))
        else:
            with self.lock:
                worker.close_heartbeats()
                worker.heartbeats, worker.fault = heartbeats, None
        finally:
            worker.connecting = None
        with self.lock:
            self.dispatch()

    @asynccontextmanager
    async def connect(self, workers: list[TcpWorker], observer: Observer | None) -> AsyncIterator[CallerHost]:
        async with closing_links() as links:
            await self.dial_all(workers, links)
            in_order = {worker.endpoint: links[worker.name] for worker in workers}
            is_open = False
            try:
                async with session_over(
                    in_order, self.placement, observer, self.silence, self.timeout
                ) as host:
                    is_open = True
                    yield host
            except TransportError as error:
                if is_open:
                    raise
                culprit = workers[error.index - 1] if isinstance(error, NoReply) else None
                raise self.retryable_error(error, culprit) from None

    async def connect_replacement(self, host: TcpCallerHost, index: int, worker: TcpWorker) -> None:
        async with closing_links() as links:
            await self.dial_all([worker], links)
            await host.invite_replacement(index, worker.endpoint, links[worker.name])
            links.clear()  # the host closes it from now on

    async def dial_all(self, workers: list[TcpWorker], links: dict[str, TcpLink]) -> None:
        """Add to `links` as connections are made, so that they can be closed whatever happens."""

        async def dial_one(worker: TcpWorker) -> None:
            try:
                await worker.resolve()
                links[worker.name] = await dial(worker.endpoint, worker.credentials, self.timeout)
            except TransportError as error:
                raise self.retryable_error(error, worker) from None

        # Before Python 3.13, a TaskGroup whose child fails leaves the caller's task marked as cancelled.
        dials = [asyncio.create_task(dial_one(worker)) for worker in workers]
        try:
            await asyncio.gather(*dials)
        except BaseException:
            for other in dials:
                other.cancel()
            await asyncio.gather(*dials, return_exceptions=True)
            raise

    def retryable_error(self, error: TransportError, culprit: TcpWorker | None) -> RetryableError:
        if is_out_of_descriptors(error.__cause__):
            return OutOfDescriptors(str(error))
        is_worker_full = FULL in str(error)
        if culprit is not None:
            with self.lock:
                culprit.mark_failed(str(error))
                self.log_health(culprit)
        return RetryableError(
            str(error),
            is_worker_at_fault=culprit is not None and not is_worker_full,
            is_worker_full=is_worker_full,
        )

    async def release_workers(self) -> None:
        failing = [
            w.name for w in self.workers if w.unavailable_reason() or w.is_busy or self.has_failed_before(w)
        ]
        self.failed_before.clear()
        self.failed_before.update(failing)
        for worker in self.workers:
            worker.close_heartbeats()
