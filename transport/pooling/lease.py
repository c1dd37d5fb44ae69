"""A run's lease on a pool: first its place in the queue, and then its workers and its session."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from contextvars import Context
from typing import Any

from asynplex.actors.runtime import Shared
from asynplex.actors.runtime.observer import Observer
from asynplex.transport.base import Lease
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.dialling import OutOfDescriptors, RetryableError
from asynplex.transport.pooling.monitor import MONITOR_DELAY_SECONDS, TICK_SECONDS
from asynplex.transport.pooling.pool import CLOSED, Pool, log
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.remote.caller import CallerHost

# A run is given up when it has lost all its workers this often: in a row without progress, or in total.
MAX_LOSSES_WITHOUT_PROGRESS = 3
MAX_LOSSES = 10
OPEN_ATTEMPTS = 3  # to open one session; each worker that is at fault earns one more
DESCRIPTOR_WAIT_TICKS = 10  # how long to wait for descriptors when no other session could free any
MAX_REPLACEMENT_PAUSE = 2.0  # seconds between attempts to replace a lost host, when they keep failing


class PoolLease(Lease):
    """A lease gets workers from a pool for one run, and opens sessions on them, one at a time.

    A run that `is_movable` can resume on other workers. So it drops a worker as soon as that is suspect, and
    does not wait until it is lost.

    Use a lease in one event loop. Only `notify` may be called from other threads.
    """

    can_fail_over = True

    def __init__(self, pool: Pool, hosts: int, observer: Observer | None, is_movable: bool) -> None:
        self.pool = pool
        self.hosts = hosts
        self.observer = observer
        self.is_movable = is_movable
        self.loop = asyncio.get_running_loop()
        self.workers: list[WorkerState] = []
        self.rejection: str | None = None  # why the pool will give it no workers
        self.ticks_without_workers = 0
        self.notified = asyncio.Event()
        self.monitor_timer: asyncio.TimerHandle | None = None
        self.opening: asyncio.Timeout | None = None
        self.host: CallerHost | None = None
        self.next_actor_number = 0  # numbers go on from session to session, since one observer sees them all
        self.losses = self.losses_without_progress = 0
        self.must_end_now = False
        self.replacing: asyncio.Task[None] | None = None

    @asynccontextmanager
    async def session(self) -> AsyncIterator[CallerHost]:
        """Wait in the queue, and open a session. Leaving the context gives the workers back to the pool."""
        async with AsyncExitStack() as stack:
            self.schedule_monitor()
            stack.callback(self.end_session)
            self.host = host = await self.open(stack)
            host.reserved = self.next_actor_number // host.span
            host.on_replacement_needed = self.start_replacing
            stack.push_async_callback(self.stop_replacing, host)
            yield host

    def start_replacing(self) -> None:
        if self.host is not None and (self.replacing is None or self.replacing.done()):
            self.replacing = self.loop.create_task(self.replace_hosts(self.host), context=Context())

    async def stop_replacing(self, host: CallerHost) -> None:
        host.on_replacement_needed = None
        host.close()
        if self.replacing is not None and self.replacing.cancel():
            await asyncio.wait([self.replacing])

    async def replace_hosts(self, host: CallerHost) -> None:
        """Find a worker for each host that the session has lost, for as long as that takes."""
        pause = TICK_SECONDS
        while not self.pool.is_closed:
            await asyncio.sleep(pause)
            if not (lost := host.hosts_to_replace()):
                return
            try:
                await self.pool.prepare(1)
                if worker := self.pool.replace_worker(self, lost[0], host.hosts):
                    await self.pool.connect_replacement(host, self.workers, lost[0])
                    log.warning("%s takes over as host %d", worker.name, lost[0])
                    pause = TICK_SECONDS
            except TransportError as error:
                log.info("could not replace host %d: %s", lost[0], error)
                pause = min(2 * pause, MAX_REPLACEMENT_PAUSE)

    def schedule_monitor(self) -> None:
        if self.pool.monitor.running is None:
            self.monitor_timer = self.loop.call_later(MONITOR_DELAY_SECONDS, self.start_monitor)

    def start_monitor(self) -> None:
        try:
            self.pool.monitor.start()
        except OSError as error:  # the monitor's event loop needs descriptors too
            self.rejection = None if self.pool.active else f"cannot monitor the workers: {error}"
            self.notified.set()
            self.schedule_monitor()

    def end_session(self) -> None:
        if self.monitor_timer is not None:
            self.monitor_timer.cancel()
        if self.host is not None:
            self.next_actor_number = (self.host.reserved + 2) * self.host.span
        self.host = None
        self.pool.release(self)

    async def open(self, stack: AsyncExitStack) -> CallerHost:
        """Get workers and connect to them, and try again after a `RetryableError`."""
        attempts, faults, shortages, first = OPEN_ATTEMPTS, 0, 0, self.losses > 0
        while True:
            await self.wait_for_workers(first)
            first, pause = True, TICK_SECONDS
            try:
                async with asyncio.timeout(None) as self.opening:
                    return await stack.enter_async_context(self.pool.connect(self.workers, self.observer))
            except TimeoutError:  # `on_notified` has found better workers
                pause = 0
            except OutOfDescriptors as error:
                shortages += not any(other.host for other in list(self.pool.active))
                if shortages > DESCRIPTOR_WAIT_TICKS:
                    raise TransportError(str(error)) from None
            except RetryableError as error:
                if error.culprit and not error.is_worker_full and faults < len(self.pool.workers):
                    faults, pause = faults + 1, 0
                elif not error.is_worker_full and not (attempts := attempts - 1):
                    raise TransportError(str(error)) from None
            finally:
                self.opening = None
            # It keeps its workers during the pause, or every lease in the queue would try and fail in turn.
            await asyncio.sleep(pause)
            self.pool.release(self)

    async def wait_for_workers(self, first: bool) -> None:
        self.rejection = None
        await self.pool.prepare(self.hosts)
        self.pool.enqueue(self, first)
        while not self.workers:
            if self.rejection is not None:
                raise TransportError(self.rejection)
            self.notified.clear()
            await self.notified.wait()

    def notify(self) -> None:
        """The pool calls this when it assigns workers, rejects the lease, or finds a worker unhealthy."""
        with suppress(RuntimeError):  # its loop has closed
            self.loop.call_soon_threadsafe(self.on_notified)

    def on_notified(self) -> None:
        self.notified.set()
        if self.host is not None:
            for index, worker in enumerate(self.workers, 1):
                if index in self.host.links and (cause := self.reason_to_leave(worker)):
                    self.host.evict(index, cause)
        elif self.opening is not None and not self.opening.expired() and self.has_better_workers():
            self.opening.reschedule(0)

    def has_better_workers(self) -> bool:
        with self.pool.lock:
            has_unsuitable = not set(self.workers) <= set(self.pool.suitable(self))
            return self.pool.is_closed or (has_unsuitable and self.pool.has_alternative(self))

    def reason_to_leave(self, worker: WorkerState) -> str | None:
        with self.pool.lock:
            if self.pool.is_closed:
                return CLOSED
            if worker.loss is not None:
                return worker.loss
            if (
                self.is_movable
                and worker.is_suspect
                and (self.must_end_now or self.pool.has_alternative(self))
            ):
                return f"it was silent for {worker.suspicion_timeout:g} s"
        return None

    def drop_stalled_workers(self) -> None:
        """Drop the workers that would delay a run that must end now, even if there are no others.

        These are suspects, and workers that have stopped reading: a congested link pauses the root actor.
        """
        self.must_end_now = True
        if self.host is not None:
            for index, link in list(self.host.links.items()):
                if link.congested:
                    self.host.drop(index)

    def forget(self, shared: Shared[Any]) -> None:
        if self.host is not None:
            self.host.forget(shared)

    @property
    def is_quarantined(self) -> bool:
        """Whether the run may be what kills its workers, or has shared them with a run that does."""
        return self.losses >= MAX_LOSSES_WITHOUT_PROGRESS - 1

    def reset_losses(self) -> None:
        """Call this when one task is done, so that its losses do not count against the next."""
        self.losses = self.losses_without_progress = 0

    def record_loss(self, has_progressed: bool) -> str | None:
        """Record that the session has lost every worker. Returns the reason to give up, if there is one."""
        self.losses += 1
        self.losses_without_progress = 1 if has_progressed else self.losses_without_progress + 1
        if self.pool.is_closed:
            return CLOSED
        if self.losses >= MAX_LOSSES or self.losses_without_progress >= MAX_LOSSES_WITHOUT_PROGRESS:
            return f"the run has lost its workers {self.losses} times, and may be what kills them"
        return None
