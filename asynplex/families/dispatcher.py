"""Decides which worker solves each job, and when. It has no clock, and does no I/O of its own.

A job waits in the queue of its member's home, the worker that holds that member. A member with no home waits
in a queue that all workers share. Each worker is sent its jobs in batches, and only a little ahead of need.
So a worker with nothing to do can steal from another's queue. The member then has a new home.
"""

import itertools
import logging
import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from asynplex.families.jobs import Job, Round
from asynplex.families.messages import Answer, Batch, Cancel, Report
from asynplex.solver_core.problem import size_of
from asynplex.transport import TransportError

# A batch takes a share of the queue, so batches shrink as a round ends and the workers finish together.
QUEUE_SHARE = 1 / 2
MIN_BATCH_SECONDS = 0.003  # of expected solving, since each batch costs the caller about 0.3 ms
MAX_BATCH_SECONDS = 0.05
MAX_BATCH_JOBS = 64  # more would hold the caller's event loop for long when their results come
MAX_BATCHES = 2  # at a worker, so that it has the next one when it ends the first
# A member that moves is sent whole, scaled and factorised again. This is about how long that takes.
MOVE_SECONDS = 5e-4
MOVE_SECONDS_PER_ENTRY = 2e-7
MAX_LOSSES = 3  # of workers that had the same job, after which it is given up

log = logging.getLogger("asynplex")


class SentBatch(NamedTuple):
    """A batch that a worker has not finished."""

    round: Round
    jobs: dict[int, Job]  # those that are left, by the number of their member
    seconds: float  # how long it is expected to take


class Worker:
    """The caller's record of one shard."""

    def __init__(self, host: int, thread: str, post: Callable[[Batch | Cancel], None]) -> None:
        self.host = host  # in its session
        self.thread = thread
        self.post = post
        self.queue: deque[Job] = deque()
        self.queued_seconds = 0.0
        self.batches: dict[int, SentBatch] = {}
        self.moved: list[int] = []  # the members that have left, and that it has not been told of
        self.is_lost = False

    def sent_seconds(self) -> float:
        return sum([batch.seconds for batch in self.batches.values()])

    def backlog(self) -> float:
        """The seconds of solving that it is expected to have left."""
        return self.sent_seconds() + self.queued_seconds

    def room(self, limit: float) -> float:
        """How many seconds of solving its next batch may hold, if all its batches may hold `limit`."""
        if len(self.batches) >= MAX_BATCHES or (sent := self.sent_seconds()) > MAX_BATCH_SECONDS:
            return -math.inf
        return min(MAX_BATCH_SECONDS, limit - sent)


class Dispatcher:
    """The queues of jobs, and the workers that serve them. Call `dispatch` after any other change."""

    def __init__(self) -> None:
        self.workers: list[Worker] = []
        self.homeless: deque[Job] = deque()
        self.batch_numbers = itertools.count()
        self.seconds_per_entry = math.inf  # of the latest first solve, which predicts the next one
        self.moves = self.lost_workers = 0

    # Queueing.

    def submit(self, job: Job) -> None:
        job.member.jobs.append(job)
        if len(job.member.jobs) == 1:
            self.enqueue(job)

    def enqueue(self, job: Job, first: bool = False) -> None:
        """Queue a member's first job, or the next one whose round has not been cancelled."""
        jobs = job.member.jobs
        while jobs and jobs[0].round.is_cancelled:
            del jobs[0]
        if not jobs:
            return
        job, queue, home = jobs[0], self.homeless, job.member.home
        if home is not None and not home.is_lost and not job.losses:
            queue = home.queue
            home.queued_seconds += self.expected_seconds(job)
        queue.appendleft(job) if first else queue.append(job)

    def retire(self, job: Job) -> None:
        jobs = job.member.jobs
        del jobs[0]
        if jobs:
            self.enqueue(jobs[0])

    def take_queued(self) -> list[Job]:
        """Empty every queue."""
        jobs = [job for queue in (self.homeless, *(worker.queue for worker in self.workers)) for job in queue]
        self.homeless.clear()
        for worker in self.workers:
            worker.queue.clear()
            worker.queued_seconds = 0.0
        return jobs

    def cancel(self, round: Round) -> None:
        round.is_cancelled = True
        if round.unfinished:
            for job in self.take_queued():
                self.enqueue(job)
            for worker in self.workers:
                if any(batch.round is round for batch in worker.batches.values()):
                    worker.post(Cancel(worker.host, round.number))
            self.dispatch()

    def fail(self, jobs: Iterable[Job], error: Exception) -> None:
        """End the rounds of these jobs, which must have been taken from their queues or batches."""
        for job in jobs:
            job.round.fail(error)
            self.retire(job)

    def fail_queued(self, error: Exception) -> None:
        while jobs := self.take_queued():
            self.fail(jobs, error)

    # Sending.

    def expected_seconds(self, job: Job) -> float:
        """A job that may have killed a worker counts as endless, so that it runs alone the next time."""
        if job.losses:
            return math.inf
        if job.member.seconds is None:
            return self.seconds_per_entry * max(size_of(job.problem), 1)
        return job.member.seconds

    def dispatch(self) -> None:
        """Send each worker what it has room for. Work beyond its fair share stays where it can be stolen."""
        if not self.workers:
            return
        fair_share = sum(map(Worker.backlog, self.workers)) / len(self.workers) + MOVE_SECONDS
        for _ in range(MAX_BATCHES):
            for worker in self.workers:
                if self.homeless:
                    share = QUEUE_SHARE / len(self.workers)
                    self.send(worker, self.take(worker, self.homeless, share, worker.room(math.inf)))
                elif worker.queue:
                    self.send(worker, self.take(worker, worker.queue, QUEUE_SHARE, worker.room(fair_share)))
        if victims := [worker for worker in self.workers if worker.queue]:
            for worker in self.workers:
                if not worker.batches:
                    self.send(worker, self.steal(max(victims, key=Worker.backlog)))

    def take(self, worker: Worker, queue: deque[Job], share: float, room: float) -> list[Job]:
        """The worker's next batch, from the front of a queue. An idle worker takes one job of any length."""
        jobs: list[Job] = []
        seconds, count = 0.0, share * len(queue)
        while queue and len(jobs) < MAX_BATCH_JOBS and (len(jobs) < count or seconds < MIN_BATCH_SECONDS):
            expected = self.expected_seconds(queue[0])
            if seconds + expected > room and (jobs or worker.batches):
                break
            jobs.append(queue.popleft())
            seconds += expected
        if queue is worker.queue:
            worker.queued_seconds -= seconds
        return jobs

    def steal(self, victim: Worker) -> list[Job]:
        """A batch for an idle worker: jobs from the back of the victim's queue that it would end sooner."""
        jobs: list[Job] = []
        seconds, waiting = 0.0, victim.sent_seconds()
        while victim.queue and len(jobs) < MAX_BATCH_JOBS:
            job = victim.queue[-1]
            expected = self.expected_seconds(job)
            seconds += expected + MOVE_SECONDS + MOVE_SECONDS_PER_ENTRY * size_of(job.problem)
            if seconds >= waiting + victim.queued_seconds or (jobs and seconds > MAX_BATCH_SECONDS):
                break
            jobs.append(victim.queue.pop())
            victim.queued_seconds -= expected
        return jobs

    def send(self, worker: Worker, jobs: list[Job]) -> None:
        """A batch holds the jobs of one round, so this may send several."""
        for round, group in itertools.groupby(jobs, lambda job: job.round):
            by_member, number = {job.member.number: job for job in group}, next(self.batch_numbers)
            seconds = sum(map(self.expected_seconds, by_member.values()))
            worker.batches[number] = SentBatch(round, by_member, seconds)
            requests = tuple([job.request(job.member.home is worker) for job in by_member.values()])
            worker.post(
                Batch(worker.host, number, round.number, round.settings, requests, tuple(worker.moved))
            )
            worker.moved.clear()

    # What workers do.

    def receive(self, worker: Worker, report: Report) -> None:
        batch = worker.batches[report.batch]
        if report.is_last:
            del worker.batches[report.batch]
        else:
            worker.batches[report.batch] = batch._replace(seconds=math.inf)
        for answer in report.answers:
            self.finish(worker, batch.jobs.pop(answer.member), answer)
        for number in reversed(report.returned):
            self.enqueue(batch.jobs.pop(number), first=True)

    def finish(self, worker: Worker, job: Job, answer: Answer) -> None:
        member = job.member
        if member.seconds is None:
            self.seconds_per_entry = answer.seconds / max(size_of(job.problem), 1)
        elif member.home is not worker and not member.home.is_lost:
            member.home.moved.append(member.number)
            self.moves += 1
        member.home, member.seconds = worker, answer.seconds
        job.finish(answer.result)
        self.retire(job)

    def remove(self, worker: Worker) -> list[Job]:
        """Go on without a worker, and return the jobs that it had been sent. Its members become homeless."""
        self.workers.remove(worker)
        worker.is_lost = True
        sent = [job for batch in worker.batches.values() for job in batch.jobs.values()]
        worker.batches.clear()
        while worker.queue:
            self.enqueue(worker.queue.popleft())
        return sent

    def lose(self, worker: Worker, cause: str) -> None:
        log.warning("%s; its problems will be solved on another worker", cause)
        self.lost_workers += 1
        for job in self.remove(worker):
            job.losses += 1
            if job.losses < MAX_LOSSES:
                self.enqueue(job, first=True)
            else:
                reason = f"it has lost its worker {job.losses} times, and may be what kills them"
                self.fail([job], TransportError(f"gave up on {job.title}: {cause}; {reason}"))
