"""`Family`: related problems that stay on their workers, and are changed and solved round after round."""

import asyncio
import itertools
import time
from collections.abc import AsyncGenerator, AsyncIterator, Iterable, Mapping
from contextlib import aclosing
from typing import Any, NamedTuple, Self, TypeVar, overload

from asynplex.families.arguments import (
    Bases,
    as_problems,
    check_place,
    checked_start,
    each_basis,
    naming,
    transport_or_default,
)
from asynplex.families.changes import Changes, changed, chosen_members, each_change
from asynplex.families.jobs import Job, MemberRecord, Round
from asynplex.families.messages import OptionValues, RoundSettings
from asynplex.families.results import ChosenEntries, PartialResult, as_fields
from asynplex.families.sessions import Sessions
from asynplex.options import options_among
from asynplex.result import Result
from asynplex.solver_core.basis import set_numbering
from asynplex.solver_core.problem import Problem, numbering_of
from asynplex.transport import DaskTransport, Transport

T = TypeVar("T")

SLICE_SECONDS = 0.0015  # of checking changes, after which the event loop has a turn


class FamilyStats(NamedTuple):
    """How a family is spread over its workers, and what has disturbed that."""

    workers: int  # that it has now
    moves: int  # of a member from one live worker to another
    lost_workers: int


class Family:
    """Problems that each live on a worker, with their basis and factors, while the `async with` block lasts.

    The workers are those of `transport`, or of the Dask cluster of `client`, or else new subprocesses.
    `processes` is the most workers to use: by default all that there are, or one for each core. `basis` is
    where the first solves start: one basis for all, or a list with one or None for each. `options` are those
    of `solve_many`, and hold for every round that does not give its own.

    Members move off a worker that falls behind, and are rebuilt elsewhere if it dies or freezes. Use a family
    from one event loop.
    """

    def __init__(
        self,
        problems: Iterable[Problem],
        *,
        processes: int | None = None,
        transport: Transport | None = None,
        client: Any = None,
        basis: Bases = None,
        **options: Any,
    ) -> None:
        self._options = known_options("Family", options)
        options_among(options)
        check_place(transport, client, processes)
        self._problems = as_problems(problems)
        self._first_bases = each_basis(basis, len(self._problems))
        transport = transport_or_default(transport, processes) if client is None else DaskTransport(client)
        self._sessions = Sessions(transport, processes)
        self._members: list[MemberRecord] = []
        self._rounds: set[Round] = set()
        self._round_numbers = itertools.count()
        self._changing = asyncio.Lock()  # so that rounds make their changes in the order in which they began
        self._was_entered = self._is_open = False

    def __len__(self) -> int:
        return len(self._problems)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Each member's problem, with every change so far."""
        return self._problems

    @property
    def stats(self) -> FamilyStats:
        dispatcher = self._sessions.dispatcher
        return FamilyStats(len(dispatcher.workers), dispatcher.moves, dispatcher.lost_workers)

    async def __aenter__(self) -> Self:
        """Check the bases, and wait for the first worker. The others join as they start."""
        if self._was_entered:
            raise RuntimeError("a family is entered once; make another from its `problems`")
        self._was_entered = True
        async for number, problem in in_slices(enumerate(self._problems)):
            with naming(number):
                basis = checked_start(problem, next(self._first_bases))
            if basis is not None:
                set_numbering(basis, numbering_of(problem))
            self._members.append(MemberRecord(number, basis))
        try:
            if self._members:
                await self._sessions.open()
                await self._sessions.wait_for_worker(len(self._members))
        except BaseException:
            await self._sessions.close()
            raise
        self._is_open = True
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._is_open = False
        for round in self._rounds:
            round.fail(RuntimeError("the family's `async with` block ended before this round did"))
        await self._sessions.close()

    @overload
    async def solve(
        self,
        changes: Changes = None,
        *,
        members: Iterable[int] | None = None,
        fields: None = None,
        basis: Bases = None,
        **options: Any,
    ) -> list[Result]: ...

    @overload
    async def solve(
        self,
        changes: Changes = None,
        *,
        members: Iterable[int] | None = None,
        fields: Iterable[str],
        basis: Bases = None,
        **options: Any,
    ) -> list[PartialResult]: ...

    async def solve(
        self,
        changes: Changes = None,
        *,
        members: Iterable[int] | None = None,
        fields: Iterable[str] | None = None,
        basis: Bases = None,
        **options: Any,
    ) -> list[Any]:
        """Change the members, solve each from its last basis, and return the results in their order.

        A change is a dict of `Problem.replace`'s arguments, or a function from a problem to an edited one.
        `changes` is one change for all, or a list with a change, a new `Problem` or None for each member.
        Changes add up from round to round. If one is bad, the error names its member, and none is made.

        `members` are the indices of those to change and solve, by default all. With `fields`, only those
        fields of each `Result` come back. A dict can also choose their entries, by name or index, as in
        `fields={"objective": None, "row_duals": ["wood"]}`. `basis` and `options` hold for this round. A
        limit applies to each member separately.

        Cancelling stops the solves, but all the changes hold, and the family can be used again.
        """
        results: dict[int, Any] = {}
        async with aclosing(self._run(changes, members, fields, basis, options)) as finished:
            async for _, position, result in finished:
                results[position] = result
        return [results[position] for position in range(len(results))]

    async def solve_each(
        self,
        changes: Changes = None,
        *,
        members: Iterable[int] | None = None,
        fields: Iterable[str] | None = None,
        basis: Bases = None,
        **options: Any,
    ) -> AsyncGenerator[tuple[int, Any], None]:
        """`solve`, yielding each member's index and result as it finishes.

        The round begins when the loop does. To stop the solves as soon as a loop is left early, wrap this in
        `contextlib.aclosing`.
        """
        async with aclosing(self._run(changes, members, fields, basis, options)) as finished:
            async for number, _, result in finished:
                yield number, result

    async def _run(
        self, changes: Changes, members: Any, fields: Any, basis: Bases, options: Mapping[str, Any]
    ) -> AsyncGenerator[tuple[int, int, Any], None]:
        """Run one round, and yield each result with its member and its position among the round's members."""
        if not self._is_open:
            raise RuntimeError("a family solves only inside its `async with` block")
        checked = options_among({**self._options, **known_options("solve", options)})
        settings = RoundSettings.of(checked, as_fields(fields), keeps_members=True)
        round, entries = Round(next(self._round_numbers), settings), ChosenEntries(fields)
        count = len(numbers := chosen_members(members, len(self)))
        steps = zip(numbers, each_change(changes, count), each_basis(basis, count), strict=False)
        self._rounds.add(round)
        beginning = asyncio.create_task(self._begin(round, steps, entries))
        try:
            await asyncio.shield(beginning)
            async with aclosing(round.results()) as results:
                async for position, result in results:
                    yield numbers[position], position, result
        finally:
            self._rounds.remove(round)
            if self._is_open:
                self._sessions.dispatcher.cancel(round)
            if not beginning.done():  # the caller is to find the changes made, whenever it cancels
                await asyncio.wait([beginning])

    async def _begin(
        self, round: Round, steps: Iterable[tuple[int, object, object]], entries: ChosenEntries
    ) -> None:
        """Make all the changes or none, and submit the jobs."""
        async with self._changing:
            problems, jobs = list(self._problems), []
            async for position, (number, change, basis) in in_slices(enumerate(steps)):
                with naming(number):
                    problem = problems[number] = changed(problems[number], change)
                    job = Job(round, position, self._members[number], problem, checked_start(problem, basis))
                    job.entries = entries.of(problem)
                jobs.append(job)
            self._problems = tuple(problems)
            async for job in in_slices(jobs):
                if self._is_open:
                    self._sessions.dispatcher.submit(job)
            round.end_submissions()
            if self._is_open:
                self._sessions.dispatch()


def known_options(call: str, options: Mapping[str, Any]) -> Mapping[str, Any]:
    if unknown := options.keys() - OptionValues._fields:
        raise TypeError(f"{call}() got an unexpected keyword argument {min(unknown)!r}")
    return options


async def in_slices(items: Iterable[T]) -> AsyncIterator[T]:
    """Yield the items, and give the event loop a turn whenever the work on them has filled a slice."""
    deadline = time.monotonic() + SLICE_SECONDS
    for item in items:
        yield item
        if time.monotonic() >= deadline:
            await asyncio.sleep(0)
            deadline = time.monotonic() + SLICE_SECONDS
