"""Keeps a shard running on each worker of a transport, and connects those shards to a `Dispatcher`.

Workers never talk to one another. So on a remote transport each has a session of its own, with one host, and
a lost worker is replaced by opening another session. The simulator's hosts all share one session, and so one
clock and one seed.
"""

import asyncio
from collections.abc import Coroutine
from contextlib import AsyncExitStack, suppress
from typing import Any

from asynplex.families.dispatcher import MAX_LOSSES, Dispatcher, log
from asynplex.families.jobs import Job
from asynplex.families.relay import Relay
from asynplex.transport import Lease, Transport, TransportError

RETRY_SECONDS = 1.0  # between looks for more workers, and between attempts to reach one that is missing


class Sessions:
    """Opens sessions as there are members for them, up to `limit` workers or as many as the transport has.

    A slot is a task that keeps one session open. If every slot has failed to get a worker, the queued jobs
    fail too, and the slots try again when another job comes.
    """

    def __init__(self, transport: Transport, limit: int | None) -> None:
        self.transport = transport
        self.limit = limit
        self.dispatcher = Dispatcher()
        self.size = 1  # how many workers it may use
        self.members = 0  # the most that there have been at once, since more workers would be of no use
        self.slots: dict[asyncio.Task[None], Exception | None] = {}  # each with its latest failure
        self.tasks: set[asyncio.Task[None]] = set()
        self.may_retry = asyncio.Event()  # what the slots wait for once they have all failed
        self.has_started = asyncio.Event()  # set once there has been a worker, or every slot has failed
        self.is_dispatch_due = False

    async def open(self) -> None:
        self.size = await self.count_workers()
        if self.transport.is_remote:
            self.start_task(self.look_for_workers())

    async def wait_for_worker(self, members: int) -> None:
        """Start workers for this many members, and wait for the first."""
        self.make_room_for(members)
        await self.has_started.wait()
        if (failure := self.failure()) is not None:
            raise failure

    def capacity(self) -> int:
        return max(self.size, len(self.dispatcher.workers))

    def submit(self, job: Job) -> None:
        """The jobs that are submitted in one pass of the event loop are dispatched together."""
        self.dispatcher.submit(job)
        if job.round.unfinished > self.members:
            self.make_room_for(job.round.unfinished)
        if not self.is_dispatch_due:
            self.is_dispatch_due = True
            asyncio.get_running_loop().call_soon(self.dispatch)

    async def close(self) -> None:
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        self.dispatcher.workers.clear()

    def dispatch(self) -> None:
        self.is_dispatch_due = False
        self.dispatcher.dispatch()
        if self.failure() is not None:
            self.slots = dict.fromkeys(self.slots)
            self.may_retry.set()

    def note_worker(self) -> None:
        self.has_started.set()
        self.may_retry.set()

    def failure(self) -> Exception | None:
        """Why there is no worker, if none is on its way either."""
        if self.dispatcher.workers or None in self.slots.values():
            return None
        return next(iter(self.slots.values()), None)

    async def count_workers(self) -> int:
        if not self.transport.is_remote:
            return self.limit or 1
        count = await self.transport.worker_count()
        return max(1, min(count, self.limit or count))

    async def look_for_workers(self) -> None:
        """A cluster may grow, and a worker that was missing may come back."""
        while True:
            await asyncio.sleep(RETRY_SECONDS)
            with suppress(TransportError):  # the slots will meet the same fault
                self.size = await self.count_workers()
                self.make_room_for(self.members)

    def make_room_for(self, members: int) -> None:
        self.members = members
        wanted = min(members, self.size if self.transport.is_remote else 1)
        while max(len(self.slots), len(self.dispatcher.workers)) < wanted:
            self.slots[self.start_task(self.run_slot())] = None

    def start_task(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self.tasks.add(task := asyncio.create_task(work, name="asynplex family"))
        task.add_done_callback(self.tasks.discard)
        return task

    async def run_slot(self) -> None:
        """It keeps one lease throughout, so a pool that has been closed is not opened again."""
        slot, hosts = asyncio.current_task(), 1 if self.transport.is_remote else self.size
        assert slot is not None
        async with AsyncExitStack() as stack:
            lease: Lease | None = None
            while slot in self.slots:
                try:
                    lease = lease or await stack.enter_async_context(self.transport.lease(hosts))
                    await self.use_lease(slot, lease)
                except Exception as error:
                    await self.pause_after(slot, error)

    async def use_lease(self, slot: asyncio.Task[None], lease: Lease) -> None:
        """Open one session after another. Returns if the transport has no worker that is not in use."""
        failed_starts = 0
        while True:
            async with lease.session() as session:
                self.slots[slot] = None
                relay = Relay(self.dispatcher, session, self.limit, self.note_worker)
                if (cause := await relay.run_in_session()) is None:
                    del self.slots[slot]
                    # The pool counts this session as load, so the next slot is given another worker if any.
                    return await asyncio.sleep(2 * RETRY_SECONDS)
            failed_starts = 0 if relay.has_had_workers else failed_starts + 1
            if failed_starts == MAX_LOSSES:
                raise TransportError(f"no worker would start: {cause}")

    async def pause_after(self, slot: asyncio.Task[None], error: Exception) -> None:
        if slot in self.slots:
            self.slots[slot] = error
        if self.failure() is None:
            log.info("a family could not get another worker: %s", error)
            return await asyncio.sleep(RETRY_SECONDS)
        self.dispatcher.fail_queued(error)
        self.has_started.set()
        self.may_retry.clear()
        await self.may_retry.wait()
