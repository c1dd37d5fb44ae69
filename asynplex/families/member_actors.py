"""The actors on a worker: a `Member` for each problem that lives there, and one `Shard` that serves them.

A member's solve is an actor system of its own, with the solver's four roles. It runs a slice at a time, and
between slices the shard reads its messages and the worker's event loop has a turn.
"""

import math
import os
import secrets
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import lru_cache, partial

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.families.arguments import fitted, naming
from asynplex.families.differences import ProblemData
from asynplex.families.messages import Answer, Batch, Cancel, Ready, Report, RoundSettings, SolveRequest
from asynplex.families.results import ResultData
from asynplex.options import Options, options_among
from asynplex.result import Result
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.problem import Problem, matrix_of, size_of
from asynplex.solver_core.status import Status
from asynplex.solving.blocking import SMALL_SIZE, BlockingRun
from asynplex.solving.warm_starts import attach_warm_start, warm_start_of

SLICE_SECONDS = 0.01
CALLER_SLICE_SECONDS = 0.0015  # on host 0, whose event loop is the application's
# A batch that lasts this long is cut short, so that its results can go back and the rest can go elsewhere.
OVERDUE_SECONDS = 0.2
START_WORK = 100  # about the counted work, for each entry, row and column, of a solve apart from its pivots

PROCESS_TOKEN = secrets.token_hex(8)  # since processes on different machines can have the same id


class Solve(Message):
    """Asks a member to begin a solve."""

    request: SolveRequest
    settings: RoundSettings


class Paused(Message):
    """Tells the shard that a member has used up a slice, and waits for `Resume`."""


class Resume(Message):
    """Tells a paused member to go on, or else to abandon its solve and stay as it was before."""

    abandon: bool


class Solved(Message):
    """A member's answer to `Solve`."""

    result: ResultData


class ShardResources:
    """What the members on one worker share: a thread and, if their matrices are equal, one copy of that."""

    def __init__(self) -> None:
        self.thread = ThreadPoolExecutor(1, "asynplex member")  # it starts only when it is first used
        self.latest: Result | None = None

    def build(self, data: ProblemData) -> Problem:
        return data.build(None if self.latest is None else self.latest.problem)

    def with_shared_scaling(self, basis: Basis, problem: Problem) -> Basis:
        """Give a basis that has no scaled matrix the latest solve's, if that had the same matrix.

        The members then read one scaled matrix, which stays in the cache, and not one each.
        """
        if self.latest is not None and matrix_of(self.latest.problem) is matrix_of(problem):
            warm_start = warm_start_of(self.latest.basis, problem)
            if (scaling := warm_start and warm_start.scaling_only()) is not None:
                attach_warm_start(basis := fitted(basis, problem), problem, scaling)
        return basis

    def close(self) -> None:
        self.thread.shutdown(wait=False, cancel_futures=True)


class Member(Actor[Solve | Resume]):
    """One problem of a family, with the basis of its last solve. That carries the factors and weights."""

    shard: Address[Paused | Solved]
    resources: ShardResources

    mailbox_only = True

    async def run(self) -> None:
        self.problem: Problem | None = None
        self.basis: Basis | None = None
        self.is_cold_optimum = False  # such a basis has no scaled matrix, since presolve's was another
        while True:
            await self.serve(await self.mailbox.receive(Solve))

    async def serve(self, message: Solve) -> None:
        request = message.request
        with naming(request.member):
            run = self.prepare(request, message.settings)
            is_small = size_of(run.problem) < SMALL_SIZE
            result = await (self.solve_inline(run) if is_small else self.solve_in_thread(run))
        if result is not None:
            self.problem, self.basis, self.resources.latest = result.problem, result.basis, result
            self.is_cold_optimum = run.options["basis"] is None and result.status is Status.OPTIMAL
            await self.worked("solve", size_of(result.problem) * (START_WORK + result.stats.iterations))
            self.send(self.shard, Solved(ResultData.of(result, message.settings.fields, request.entries)))

    def prepare(self, request: SolveRequest, settings: RoundSettings) -> BlockingRun:
        if isinstance(request.problem, ProblemData):
            problem, basis = self.resources.build(request.problem), request.basis
        else:
            assert self.problem is not None
            problem, basis = request.problem.apply(self.problem), request.basis or self.basis
        if basis is not None and settings.keeps_members and (request.basis or self.is_cold_optimum):
            basis = self.resources.with_shared_scaling(basis, problem)
        return BlockingRun(problem, all_options(settings) | {"basis": basis})

    async def solve_inline(self, run: BlockingRun) -> Result | None:
        """Returns None if the solve is abandoned."""
        with closing(run.slices(SLICE_SECONDS if self.address.host else CALLER_SLICE_SECONDS)) as slices:
            began = self.now()
            while (result := next(slices)) is None:
                if await self.is_abandoned(began):
                    break
        return result

    async def solve_in_thread(self, run: BlockingRun) -> Result | None:
        """One step of a large solve can be too long for the event loop, so it waits for a thread instead."""
        began, solving = self.now(), self.resources.thread.submit(run.run)
        try:
            while (await self.offload(partial(wait, [solving], SLICE_SECONDS))).not_done:
                if await self.is_abandoned(began):
                    return None
            return solving.result()
        finally:
            run.interrupt(Status.INTERRUPTED)

    async def is_abandoned(self, began: float) -> bool:
        """Pause, and ask the shard whether to go on.

        The simulator's clock stands still during a solve. There it never pauses, so a seed fixes the run.
        """
        if self.now() == began:
            return False
        self.send(self.shard, Paused())
        return (await self.mailbox.receive(Resume)).abandon


class BatchProgress:
    """How far a shard has got with a batch."""

    def __init__(self, batch: Batch, deadline: float = math.inf) -> None:
        self.batch = batch
        self.deadline = deadline  # after which the batch is overdue
        self.requests = deque(batch.requests)  # those that have not begun
        self.answers: list[Answer] = []  # those that have not been sent
        self.is_cancelled = False


class Shard(Actor[Batch | Cancel | Paused | Solved]):
    """A worker's share of a family. It gives each request of a batch to its member, one at a time."""

    caller: Address[Ready | Report]

    mailbox_only = True

    async def run(self) -> None:
        self.members: dict[int, Address[Solve | Resume]] = {}
        self.waiting: deque[Batch] = deque()
        thread = f"{PROCESS_TOKEN} {os.getpid()} {threading.get_ident()}"
        self.send(self.caller, Ready(self.address.host, thread))
        with closing(ShardResources()) as self.resources:
            while True:
                while not self.waiting:
                    self.accept(await self.mailbox.receive(Batch, Cancel))
                await self.serve(self.waiting.popleft())

    def accept(self, message: Batch | Cancel) -> None:
        if isinstance(message, Batch):
            for number in message.moved:
                self.end_member(number)
            self.waiting.append(message)
        else:
            self.return_waiting(message.round)

    def return_waiting(self, round: int | None = None) -> None:
        """Return the batches that have not begun: those of one round, or all."""
        batches, self.waiting = self.waiting, deque()
        for batch in batches:
            if round in (None, batch.round):
                self.report(BatchProgress(batch), is_last=True)
            else:
                self.waiting.append(batch)

    async def serve(self, batch: Batch) -> None:
        progress = BatchProgress(batch, self.now() + OVERDUE_SECONDS)
        while progress.requests:
            request, began = progress.requests.popleft(), self.now()
            result = await self.solve(request, progress)
            if result is None:
                progress.requests.appendleft(request)
            else:
                progress.answers.append(Answer(request.member, self.now() - began, result))
            if not batch.settings.keeps_members:
                self.end_member(request.member)
            if progress.is_cancelled or self.now() >= progress.deadline:
                break
        self.report(progress, is_last=True)

    async def solve(self, request: SolveRequest, progress: BatchProgress) -> ResultData | None:
        """Returns None if the round is cancelled before the solve ends."""
        if (member := self.members.get(request.member)) is None:
            address = self.reserve(Member, f"member {request.member}")
            member = self.members[request.member] = self.spawn(Member(self.address, self.resources), address)
        self.send(member, Solve(request, progress.batch.settings))
        is_overdue = False
        while not isinstance(message := await self.mailbox.receive(), Solved):
            if isinstance(message, Paused):
                self.send(member, Resume(abandon=progress.is_cancelled))
                if progress.is_cancelled:
                    return None
                if not is_overdue and (is_overdue := self.now() >= progress.deadline):
                    self.report(progress, is_last=False)
                if is_overdue:
                    self.return_waiting()
            else:
                progress.is_cancelled |= isinstance(message, Cancel) and message.round == progress.batch.round
                self.accept(message)
        return message.result

    def report(self, progress: BatchProgress, is_last: bool) -> None:
        """Send the answers so far, and return the requests that have not begun."""
        answers, returned = tuple(progress.answers), tuple([request.member for request in progress.requests])
        self.send(self.caller, Report(self.address.host, progress.batch.number, answers, returned, is_last))
        progress.answers.clear()
        progress.requests.clear()

    def end_member(self, number: int) -> None:
        if (member := self.members.pop(number, None)) is not None:
            self.stop(member)


@lru_cache(maxsize=8)
def all_options(settings: RoundSettings) -> Options:
    return options_among(settings.options._asdict())


def solve_once(request: SolveRequest, settings: RoundSettings) -> ResultData:
    """Solve a whole problem that no actor is to keep. A Dask task calls this."""
    assert isinstance(request.problem, ProblemData)
    with naming(request.member):
        run = BlockingRun(request.problem.build(), all_options(settings) | {"basis": request.basis})
        return ResultData.of(run.run(), settings.fields, request.entries)
