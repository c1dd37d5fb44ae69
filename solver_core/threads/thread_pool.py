"""The thread pool of one solve, and the jobs that kernels give it.

A kernel posts a job, and later calls `finish`. If no helper thread has taken the job by then, the kernel runs
it itself. So a helper that is asleep or has no core delays nothing, and results never depend on which thread
ran a job.

Whether a job is posted depends only on counts: the number of `spare` helpers, and the work `spent` so far.
Clocks decide only whether a posted job is put on the helpers' queue.
"""

from __future__ import annotations

from threading import Thread
from typing import Any

import cython
from cython.cimports.asynplex.solver_core.threads.job_queue import (
    await_job,
    close_job_queue,
    now,
    open_job_queue,
    post_job,
    read_flag,
    set_flag,
    sleep_briefly,
    spin_pause,
    swap_slot,
)

WARM_UP = 1e7  # work, about 10 ms of it, before the first job is posted, so a small solve starts no thread
MIN_PARTITION_WORK, MAX_PARTITIONS = 10_000.0, 4  # less work would not repay the hand-over
POLLING = 2e-3  # seconds for which an idle helper looks for a job, before it sleeps
LONG_WAIT = 1e-3  # seconds late, after which a helper is assumed to have lost its core
MAX_BACKOFF = 1.0  # seconds for which short jobs may then be kept off the queue


class Job:
    """A piece of kernel work that any thread can run without the GIL.

    While it `is_posted`, nobody else may write what it reads, or read what it writes.
    """

    is_posted: bool
    slot: int  # in the job queue, or -1
    done: int  # set by the helper that ran it

    def __init__(self, step: str, is_long: bool = False) -> None:
        self.step = step
        self.is_long = is_long  # a helper does not count as spare while it may be running a long job
        self.work = 0.0  # of its latest run

    def run(self) -> int:
        return 0

    def run_on(self, helper: int) -> None:
        self.helper, self.began = helper, now()
        self.failed = True
        self.run()
        self.failed, self.ended = False, now()


class ThreadPool:
    """The helper threads that the actors of one thread share. They start when the first job is posted.

    With `logs`, each job that a helper ran adds the helper's number, the step, its times and its work to
    `log`.
    """

    job_queue: Any

    def __init__(self, size: int = 0, logs: bool = False) -> None:
        self.size = self.spare = size
        self.threads: list[Thread | None] = []  # None for a helper that could not start
        self.posted: list[Job] = []  # kept alive for as long as a helper may be running them
        self.log: list[tuple[int, str, float, float, float]] | None = [] if logs else None
        self.spent = self.backoff = self.backoff_until = 0.0
        open_job_queue(cython.address(self.job_queue))

    def pack(self) -> bytes:
        """Threads cannot be sent, so an actor on another host gets an empty pool."""
        return b""

    @staticmethod
    def unpack(data: bytes) -> ThreadPool:
        return ThreadPool()

    def grow(self) -> None:
        self.size += 1
        self.spare += 1

    def is_ready(self) -> bool:
        """Whether a job is worth posting now."""
        return self.spare > 0 and self.spent > WARM_UP

    def partition_count(self, work: float) -> int:
        """Among how many threads to split a step."""
        if not self.is_ready():
            return 1
        worthwhile: int = cython.cast(cython.long, work / MIN_PARTITION_WORK)
        return max(min(self.spare + 1, MAX_PARTITIONS, worthwhile), 1)

    def post(self, job: Job) -> int:
        while len(self.threads) < self.size and not read_flag(cython.address(self.job_queue.closed)):
            self.threads.append(self.start_helper(len(self.threads) + 1))
        self.posted.append(job)
        self.spare -= job.is_long
        job.is_posted, job.done, job.slot = True, 0, -1
        if job.is_long or self.backoff_until == 0.0 or now() > self.backoff_until:
            job.slot = post_job(cython.address(self.job_queue), cython.cast(cython.p_void, job))
        return 0

    def start_helper(self, number: int) -> Thread | None:
        """None if the system has no room for a thread. Whoever posts a job then runs it too."""
        try:
            thread = Thread(target=self.serve, args=(number,), name="asynplex helper", daemon=True)
            thread.start()
        except (RuntimeError, MemoryError):
            return None
        return thread

    def serve(self, number: int) -> None:
        helper = cython.cast(cython.long, number)
        with cython.nogil:
            while True:
                job = await_job(cython.address(self.job_queue), POLLING)
                if job == cython.NULL:
                    break
                cython.cast(Job, job).run_on(helper)
                set_flag(cython.address(cython.cast(Job, job).done))

    def has_done(self, job: Job) -> bool:
        done: int = read_flag(cython.address(job.done))
        return done != 0

    def finish(self, job: Job) -> int:
        """Wait for a posted job, or run it here if no helper has taken it."""
        if not job.is_posted:
            return 0
        if job.slot < 0 or swap_slot(
            cython.address(self.job_queue), job.slot, cython.cast(cython.p_void, job), cython.NULL
        ):
            with cython.nogil:
                job.run_on(0)
        elif not self.has_done(job):
            began = now()
            if job.is_long:
                with cython.nogil:
                    self.wait_for(job)
            else:  # letting go of the GIL would cost more than the wait
                self.wait_for(job)
                self.note_wait(now() - began, 4e-9 * job.work)
        if self.log is not None and job.helper:
            self.log.append((job.helper, job.step, job.began, job.ended, job.work))
        self.posted.remove(job)
        self.spare += job.is_long
        job.is_posted = False
        if job.failed:
            raise MemoryError(f"{job.step} ran out of memory")
        return 0

    def finish_steps(self) -> int:
        """Finish every short job. This must be called before the data that they read changes."""
        for k in range(len(self.posted) - 1, -1, -1):
            job: Job = self.posted[k]
            if not job.is_long:
                self.finish(job)
        return 0

    def wait_for(self, job: Job) -> None:
        spins = 0
        while not read_flag(cython.address(job.done)):
            spins += 1
            if spins > 20_000:
                sleep_briefly()  # the helper may need this very core
            else:
                spin_pause(spins)

    def note_wait(self, waited: float, expected: float) -> None:
        """Back off on a busy machine, for twice as long each time that a helper is late again."""
        moment = now()
        if waited > LONG_WAIT + expected:
            is_again = moment < self.backoff_until + 20.0 * waited
            self.backoff = min(2.0 * self.backoff, MAX_BACKOFF) if is_again else waited
            self.backoff_until = moment + self.backoff

    def drop(self, job: Job) -> None:
        """Cancel a job whose result is not needed. A helper that has begun it still runs it to its end."""
        if job.is_posted:
            job.is_posted = False
            self.spare += job.is_long
            job_queue, pointer = cython.address(self.job_queue), cython.cast(cython.p_void, job)
            if job.slot < 0 or swap_slot(job_queue, job.slot, pointer, cython.NULL) or self.has_done(job):
                self.posted.remove(job)

    def close(self) -> None:
        """End the threads. A helper that is in a long INVERT is not waited for, and exits after it."""
        close_job_queue(cython.address(self.job_queue))
        for thread in self.threads:
            if thread is not None:
                thread.join(0.05)
