"""Solving jobs as tasks of a Dask cluster, for `solve_many` and `solve_each`, whose members need no home.

Unlike a `DaskTransport`, this needs to reach only the scheduler, uses every thread of a worker, and makes an
adaptive cluster grow.

Dask gives the task of a dead worker to another, but takes minutes to notice a frozen one. So a worker that
holds a slow task is pinged. If it does not answer, the task is also started on another worker.
"""

import asyncio
import logging
import os
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from asynplex.families.jobs import Job
from asynplex.families.member_actors import solve_once
from asynplex.families.results import ResultData
from asynplex.transport import TransportError
from asynplex.transport.cluster.client import on_client
from asynplex.transport.remote.settings import SILENCE_SECONDS

CHECK_SECONDS = 0.5  # between checks of the workers
SUSPICION_CHECKS = 2  # a worker that leaves a ping unanswered for this many checks is suspect
TASKS_PER_THREAD = 4  # submitted ahead, to hide the scheduler's delay and let an adaptive cluster grow
MIN_TASKS = 16
MAX_FETCHES = 16  # at once, since each takes a connection to the scheduler

log = logging.getLogger("asynplex")


class Attempts:
    """The Dask tasks that have been submitted for one job."""

    def __init__(self, job: Job) -> None:
        self.title = job.title
        self.request, self.settings = job.request(), job.round.settings
        self.tasks: list[Any] = []  # Dask's futures; the first to finish counts
        self.fetching: list[asyncio.Task[None]] = []
        self.answer: asyncio.Future[ResultData] = asyncio.Future()
        self.checks = 0  # how many checks of the workers it has lasted


class DaskTasks:
    """Submits each job as a Dask task, and submits it again if its worker freezes.

    The methods down to `close` run in the caller's event loop. The others run in the client's.
    """

    def __init__(self, client: Any) -> None:
        self.client = client
        self.answers: set[asyncio.Future[ResultData]] = set()
        self.threads: dict[str, int] = {}  # by worker
        self.running: set[Attempts] = set()
        # Each worker's unanswered ping, with the number of the check that sent it.
        self.pings: dict[str, tuple[int, asyncio.Task[None]]] = {}
        self.suspects: set[str] = set()
        self.fetch_slots = asyncio.Semaphore(MAX_FETCHES)
        self.checks = 0
        self.monitoring: Future[None] | None = None

    async def open(self) -> None:
        """There is nothing to prepare."""

    def capacity(self) -> int:
        return max(MIN_TASKS, TASKS_PER_THREAD * sum(self.threads.values()))

    def submit(self, job: Job) -> None:
        self.monitoring = self.monitoring or on_client(self.client, self.monitor())
        self.answers.add(answer := asyncio.wrap_future(on_client(self.client, self.solve(job))))
        answer.add_done_callback(partial(self.finish, job))

    def finish(self, job: Job, answer: asyncio.Future[ResultData]) -> None:
        self.answers.remove(answer)
        if answer.cancelled():
            job.round.fail(TransportError(f"the Dask client stopped before it had solved {job.title}"))
        elif (error := answer.exception()) is not None:
            job.round.fail(error)
        else:
            job.finish(answer.result())

    async def close(self) -> None:
        if self.monitoring is not None:
            self.monitoring.cancel()
        for answer in self.answers:
            answer.cancel()
        await asyncio.gather(*self.answers, return_exceptions=True)

    async def solve(self, job: Job) -> ResultData:
        self.running.add(attempts := Attempts(job))
        try:
            self.start(attempts)
            return await attempts.answer
        finally:
            self.running.remove(attempts)
            for fetching in attempts.fetching:
                fetching.cancel()
            for task in attempts.tasks:
                task.release()

    def responsive(self) -> list[str]:
        return [worker for worker in self.threads if worker not in self.suspects]

    def start(self, attempts: Attempts) -> None:
        responsive = self.responsive()
        restrictions = (
            {"workers": responsive, "allow_other_workers": True} if self.suspects and responsive else {}
        )
        task = self.client.submit(solve_once, attempts.request, attempts.settings, pure=False, **restrictions)
        attempts.tasks.append(task)
        attempts.fetching.append(asyncio.create_task(self.fetch(attempts, task)))

    async def fetch(self, attempts: Attempts, task: Any) -> None:
        from distributed import KilledWorker

        with suppress(asyncio.InvalidStateError):  # another attempt finished first
            try:
                result = await self.result_of(task)
            except KilledWorker as error:
                reason = f"gave up on {attempts.title}, which may be what kills its workers"
                attempts.answer.set_exception(TransportError(f"{reason}: {error}"))
            except Exception as error:
                attempts.answer.set_exception(error)
            else:
                attempts.answer.set_result(result)

    async def result_of(self, task: Any) -> Any:
        """Wait for a Dask future, and fetch its result with a request of its own. It is safe to cancel this.

        `await task` would not do. A client fetches results in shared batches, at most five at a time, so
        results on a frozen worker hold up the others. Cancelling one waiter also cancels its whole batch, and
        if that has not yet been sent, the client can never fetch a result again.
        """
        while True:
            await task.exception()  # this waits until the task ends, and fetches nothing
            if task.status in ("error", "cancelled"):
                return await task  # this raises the error, and fetches nothing
            reply = await self.gather(task.key)
            if reply["status"] == "OK":
                return reply["data"][task.key]
            await asyncio.sleep(CHECK_SECONDS)  # it was lost with its worker, and Dask will compute it again

    async def gather(self, key: str) -> Any:
        """A slow request gives up its slot and goes on, so that a frozen worker cannot take every slot."""
        await self.fetch_slots.acquire()
        request = asyncio.create_task(self.client.scheduler.gather(keys=[key]))
        try:
            await asyncio.wait([request], timeout=CHECK_SECONDS)
        except asyncio.CancelledError:
            request.cancel()
            raise
        finally:
            self.fetch_slots.release()
        return await request

    async def monitor(self) -> None:
        try:
            while True:
                with suppress(OSError):  # if the scheduler has gone, the tasks will say so
                    await self.check_workers()
                await asyncio.sleep(CHECK_SECONDS)
        finally:
            for _, ping in self.pings.values():
                ping.cancel()

    async def check_workers(self) -> None:
        self.checks += 1
        self.threads = await self.client.nthreads()
        for worker, (since, _) in self.pings.items():
            if self.checks - since >= SUSPICION_CHECKS and worker not in self.suspects:
                self.suspects.add(worker)
                log.warning("Dask worker %s does not answer; starting its problems elsewhere", worker)
        for attempts, worker in await self.slow_jobs():
            if worker not in self.pings:
                self.pings[worker] = self.checks, asyncio.create_task(self.ping(worker))
            elif worker in self.suspects and not attempts.answer.done():
                self.resubmit(attempts, worker)

    def resubmit(self, attempts: Attempts, suspect: str) -> None:
        """Start the job on another worker. If there is none, it waits, or fails if it has a time limit."""
        limit = attempts.settings.options.time_limit
        silence = CHECK_SECONDS * (self.checks - self.pings[suspect][0])
        if self.responsive():
            self.start(attempts)
        elif limit is not None and silence >= max(limit, SILENCE_SECONDS):
            reason = f"Dask worker {suspect} has answered nothing for {silence:g} s"
            attempts.answer.set_exception(TransportError(f"no worker is left for {attempts.title}: {reason}"))

    async def slow_jobs(self) -> list[tuple[Attempts, str]]:
        """Each job that has lasted since the last check, with the worker that runs it or has its result."""
        for attempts in self.running:
            attempts.checks += 1
        slow = {attempts.tasks[-1].key: attempts for attempts in self.running if attempts.checks > 1}
        if not slow:
            return []
        holders = await self.client.who_has([attempts.tasks[-1] for attempts in slow.values()])
        places = [(key, worker) for key, workers in holders.items() for worker in workers]
        places += [(key, worker) for worker, keys in (await self.client.processing()).items() for key in keys]
        return [(slow[key], worker) for key, worker in places if key in slow]

    async def ping(self, worker: str) -> None:
        with suppress(OSError):
            await self.client.run(os.getpid, workers=[worker], on_error="ignore")
        del self.pings[worker]
        self.suspects.discard(worker)
