"""Parallel loops for the barrier method: a task is split into parts, which the threads of a pool share.

The caller takes parts too, so a helper that is asleep or has no core delays nothing. Parts are claimed in
rising order, so a part may wait for an earlier one. If each part writes only its own results, and the number
of parts depends only on the data, then results depend neither on timing nor on the number of threads.
"""

from __future__ import annotations

from threading import Thread
from typing import Any

import cython
from cython.cimports.asynplex.solver_core.barrier.ldl.atomics import count_down, store_count
from cython.cimports.asynplex.solver_core.threads.job_queue import (
    await_job,
    close_job_queue,
    open_job_queue,
    post_job,
    read_flag,
    sleep_briefly,
    spin_pause,
)

POLLING = 1e-3  # seconds for which an idle helper looks for a task, before it sleeps
# A waiting thread keeps its core at first, since another process would hold it for milliseconds.
SPINS_BEFORE_YIELD, SPINS_BEFORE_SLEEP = 20_000, 100_000


class ParallelTask:
    """A loop whose parts may run at the same time, without the GIL."""

    def run_part(self, part: int, thread: int) -> None:
        """Do one part. `thread` is below the pool's `threads`, and says which scratch memory is free."""


class ForkJoinPool:
    """The calling thread and `threads - 1` helpers. One thread at a time may use it, and must close it."""

    job_queue: Any
    task: Any
    parts: int
    unclaimed: int
    unfinished: int

    def __init__(self, threads: int = 1) -> None:
        self.threads = 1
        self.helpers: list[Thread] = []
        open_job_queue(cython.address(self.job_queue))
        self.resize(threads)

    def __enter__(self) -> ForkJoinPool:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def resize(self, threads: int) -> None:
        """Change the number of threads, between tasks. It stays lower if the system has no room for more."""
        if threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        if threads < self.threads:
            self.close()
        while self.threads < threads:
            helper = Thread(target=self.serve, args=(self.threads,), name="asynplex barrier", daemon=True)
            try:
                helper.start()
            except (RuntimeError, MemoryError):
                return
            self.helpers.append(helper)
            self.threads += 1

    def close(self) -> None:
        """End the helpers and wait for them. Later tasks run on the calling thread alone."""
        self.threads = 1
        close_job_queue(cython.address(self.job_queue))
        while self.helpers:
            self.helpers.pop().join()
        self.job_queue.closed = 0

    def serve(self, number: int) -> None:
        thread = cython.cast(cython.long, number)
        with cython.nogil:
            while await_job(cython.address(self.job_queue), POLLING) != cython.NULL:
                spins = SPINS_BEFORE_YIELD - 1  # a job may be stale, and then gets only one look
                while spins < SPINS_BEFORE_YIELD:
                    if read_flag(cython.address(self.unclaimed)):
                        self.run_unclaimed(thread)
                        spins = 0
                    spins += 1
                    wait_briefly(spins)

    def run(self, task: ParallelTask, parts: int) -> None:
        """Call `task.run_part` once for each part, and return when all are done."""
        if self.threads == 1 or parts <= 1:
            for part in range(parts):
                task.run_part(part, 0)
            return
        self.task, self.parts, self.unfinished = cython.cast(cython.p_void, task), parts, parts
        store_count(cython.address(self.unclaimed), parts)
        for _ in range(min(self.threads, parts) - 1):  # a job only tells one helper to look for parts
            post_job(cython.address(self.job_queue), cython.cast(cython.p_void, self))
        self.run_unclaimed(0)
        spins = 0
        while read_flag(cython.address(self.unfinished)):
            spins += 1
            wait_briefly(spins)

    def run_unclaimed(self, thread: int) -> None:
        # The task is read only after a part is claimed, since until then the caller may replace it.
        while True:
            left = count_down(cython.address(self.unclaimed))
            if left == 0:
                return
            cython.cast(ParallelTask, self.task).run_part(self.parts - left, thread)
            count_down(cython.address(self.unfinished))


def wait_briefly(spins: int) -> None:
    """One step of a wait for another thread. A long wait sleeps, since that thread may need this core."""
    if spins > SPINS_BEFORE_SLEEP:
        sleep_briefly()
    else:
        spin_pause(spins if spins > SPINS_BEFORE_YIELD else 0)
