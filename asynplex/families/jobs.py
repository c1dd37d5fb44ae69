"""The caller's record of the work: members, the rounds that solve them, and a job for each solve."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator
from typing import Any

from asynplex.families.arguments import fitted
from asynplex.families.differences import ProblemData, difference
from asynplex.families.messages import RoundSettings, SolveRequest
from asynplex.families.results import Entries, ResultData
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem


class MemberRecord:
    """What the caller knows of one member. That is enough to rebuild it on any worker."""

    __slots__ = ("basis", "home", "jobs", "number", "seconds", "solved")

    def __init__(self, number: int, basis: Basis | None = None) -> None:
        self.number = number
        self.basis = basis  # that of its last solve, or else the one to start from
        self.solved: Problem | None = None  # the problem of its last solve, which its home still holds
        self.home: Any = None  # the worker of that solve, unless it has been lost
        self.seconds: float | None = None  # how long that solve took
        self.jobs: list[Job] = []  # in order of submission; only the first is queued or running


class Round:
    """The jobs of one call, and their results as they come."""

    def __init__(self, number: int, settings: RoundSettings) -> None:
        self.number = number
        self.settings = settings
        self.finished: deque[tuple[int, Any]] = deque()  # positions and results that the caller has not taken
        self.unfinished = 0
        self.has_all_jobs = False
        self.error: BaseException | None = None
        self.is_cancelled = False
        self.changed = asyncio.Event()

    def end_submissions(self) -> None:
        self.has_all_jobs = True
        self.changed.set()

    def fail(self, error: BaseException) -> None:
        self.error = self.error or error
        self.changed.set()

    async def results(self) -> AsyncGenerator[tuple[int, Any], None]:
        """An error is raised after the results that were ready."""
        while True:
            while self.finished:
                yield self.finished.popleft()
            if self.error is not None:
                raise self.error
            if self.has_all_jobs and not self.unfinished:
                return
            self.changed.clear()
            await self.changed.wait()


class Job:
    """One solve of one member. `basis` is one that the caller gave for this solve."""

    __slots__ = ("basis", "entries", "losses", "member", "position", "problem", "round")

    def __init__(
        self, round: Round, position: int, member: MemberRecord, problem: Problem, basis: Basis | None
    ) -> None:
        self.round = round
        self.position = position  # among the round's results
        self.member = member
        self.problem = problem
        self.basis = basis
        self.entries: Entries = {}
        self.losses = 0  # how many workers were lost while they had it
        round.unfinished += 1

    @property
    def title(self) -> str:
        return f"problems[{self.member.number}]"

    def request(self, is_at_home: bool = False) -> SolveRequest:
        member, problem = self.member, self.problem
        if is_at_home and member.solved is not None and (change := difference(member.solved, problem)):
            return SolveRequest(member.number, change, carried_over(self.basis, problem), self.entries)
        basis = carried_over(self.basis or member.basis, problem)
        return SolveRequest(member.number, ProblemData.of(problem), basis, self.entries)

    def finish(self, data: ResultData) -> None:
        result = data.build(self.problem, self.round.settings.fields)
        self.member.solved, self.member.basis = self.problem, result.basis
        self.round.finished.append((self.position, result))
        self.round.unfinished -= 1
        self.round.changed.set()


def carried_over(basis: Basis | None, problem: Problem) -> Basis | None:
    """The basis in this problem's own rows and columns, since a worker does not know the edits between them.

    Returns None if it does not fit, as when a member's problem has been exchanged for a smaller one.
    """
    try:
        return None if basis is None else fitted(basis, problem)
    except InputError:
        return None
