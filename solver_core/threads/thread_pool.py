"""The helper threads of one solve, and the jobs that kernels hand them.

A job is posted, and later finished. If no helper has taken it by then, whoever posted it runs it. So a helper
that is asleep or has no core delays nothing, and results never depend on who ran what.

What is posted depends only on counts: `spare` helpers, and the work `spent` so far. Clocks decide no more
than whether a helper is told of it.
"""

from __future__ import annotations

from threading import Thread
from typing import Any

import cython
from cython.cimports.asynplex.solver_core.threads.job_queue import (
    await_job,
    close_job_queue,
    nap,
    now,
    open_job_queue,
    post_job,
    raise_flag,
    read_flag,
    relax,
    swap_slot,
)

WARM_UP = 1e7  # work, about 10 ms of it, before any helper is recruited: a small solve starts no thread
LEAST_SHARE, MOST_SHARES = 10_000.0, 4  # a smaller share of a step's work would not repay its hand-over
POLLING = 2e-3  # seconds for which an idle helper looks for a job, before it sleeps
LONG_WAIT = 1e-3  # seconds beyond a step's own time: the helper must have lost its core
LONGEST_REST = 1.0  # seconds for which steps are then kept from the helpers


class Job:
    """Runs without the GIL. While it `is_out`, nobody may write what it reads, or read what it writes."""

    is_out: bool
    slot: int  # on the job_queue, or -1
    done: int  # raised by the helper that ran it

    def __init__(self, step: str, is_long: bool = False) -> None:
        self.step = step
        self.is_long = is_long  # then it keeps a helper from being spare
        self.work = 0.0  # of its latest run

    def run(self) -> int:
        return 0

    def run_on(self, helper: int) -> None:
        self.helper, self.began = helper, now()
        self.failed = True
        self.run()
        self.failed, self.ended = False, now()


class ThreadPool:
    """Serves the actors of one thread. With `logs`, `log` gets each helper's number, step, times and work."""

    job_queue: Any

    def __init__(self, size: int = 0, logs: bool = False) -> None:
        self.size = self.spare = size
        self.threads: list[Thread | None] = []  # None for a helper that could not start
        self.out: list[Job] = []  # kept alive for as long as a helper may be running them
        self.log: list[tuple[int, str, float, float, float]] | None = [] if logs else None
        self.spent = self.rest = self.rest_until = 0.0
        open_job_queue(cython.address(self.job_queue))

    def pack(self) -> bytes:
        """Threads do not travel: an actor on another host gets a thread pool of none."""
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

    def shares(self, work: float) -> int:
        """Among how many threads to split a step."""
        if not self.is_ready():
            return 1
        worthwhile: int = cython.cast(cython.long, work / LEAST_SHARE)
        return max(min(self.spare + 1, MOST_SHARES, worthwhile), 1)

    def post(self, job: Job) -> int:
        while len(self.threads) < self.size and not read_flag(cython.address(self.job_queue.closed)):
            self.threads.append(self.start_helper(len(self.threads) + 1))
        self.out.append(job)
        self.spare -= job.is_long
        job.is_out, job.done, job.slot = True, 0, -1
        if job.is_long or self.rest_until == 0.0 or now() > self.rest_until:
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
                raise_flag(cython.address(cython.cast(Job, job).done))

    def has_done(self, job: Job) -> bool:
        done: int = read_flag(cython.address(job.done))
        return done != 0

    def finish(self, job: Job) -> int:
        """See a job done, if it is out."""
        if not job.is_out:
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
        self.out.remove(job)
        self.spare += job.is_long
        job.is_out = False
        if job.failed:
            raise MemoryError(f"{job.step} ran out of memory")
        return 0

    def finish_steps(self) -> int:
        """See every short job done, before what they read changes."""
        for k in range(len(self.out) - 1, -1, -1):
            job: Job = self.out[k]
            if not job.is_long:
                self.finish(job)
        return 0

    def wait_for(self, job: Job) -> None:
        looks = 0
        while not read_flag(cython.address(job.done)):
            looks += 1
            if looks > 20_000:
                nap()  # the helper may need this very core
            else:
                relax(looks)

    def note_wait(self, waited: float, expected: float) -> None:
        """On a busy machine, rest for twice as long each time that a helper keeps a step waiting."""
        moment = now()
        if waited > LONG_WAIT + expected:
            is_again = moment < self.rest_until + 20.0 * waited
            self.rest = min(2.0 * self.rest, LONGEST_REST) if is_again else waited
            self.rest_until = moment + self.rest

    def drop(self, job: Job) -> None:
        """Give up a job that will never be finished. A helper that has begun it runs on to its end."""
        if job.is_out:
            job.is_out = False
            self.spare += job.is_long
            job_queue, pointer = cython.address(self.job_queue), cython.cast(cython.p_void, job)
            if job.slot < 0 or swap_slot(job_queue, job.slot, pointer, cython.NULL) or self.has_done(job):
                self.out.remove(job)

    def close(self) -> None:
        """End the threads. One in the middle of a long INVERT is not waited for, and ends with it."""
        close_job_queue(cython.address(self.job_queue))
        for thread in self.threads:
            if thread is not None:
                thread.join(0.05)
