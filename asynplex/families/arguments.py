"""Checks of the arguments that `Family`, `solve_many` and `solve_each` have in common."""

from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import Any

from asynplex.options import RULES, as_workers
from asynplex.solver_core.basis import Basis, basis_of
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.scans import first_non_finite
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solving.warm_starts import statuses
from asynplex.transport import SubprocessTransport, Transport
from asynplex.transport.cluster.client import check_client

Bases = Basis | Iterable[Basis | None] | None  # one for all the problems, or one for each

NO_MORE_BASES = object()


class naming:
    """A context in which any error is about this one of the problems, and says so."""

    def __init__(self, number: int) -> None:
        self.number = number

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            error.args = (f"problems[{self.number}]: {error}",)
        elif isinstance(error, Exception):
            error.add_note(f"in problems[{self.number}]")


def check_iterable(problems: Any, *kinds: type) -> None:
    if not isinstance(problems, kinds):
        raise InputError(f"problems must be an iterable of Problem, not {type(problems).__name__}")


def as_problems(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    check_iterable(problems, Iterable)
    return tuple([as_problem(number, problem) for number, problem in enumerate(problems)])


def as_problem(number: int, problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"problems[{number}] must be a Problem, not {type(problem).__name__}")
    return problem


def each_basis(bases: Bases, count: int | None) -> Iterator[object]:
    """The unchecked basis of each of `count` problems. With no `count`, an iterable is read lazily."""
    if not isinstance(bases, Iterable) or isinstance(bases, str | bytes):
        return repeat(RULES["basis"].check("basis", bases))
    if count is None:
        return chain(bases, repeat(NO_MORE_BASES))
    if len(each := list(bases)) != count:
        raise InputError(f"basis must be one Basis, or one for each of the {count} problems, not {len(each)}")
    return iter(each)


def checked_start(problem: Problem, basis: Any) -> Basis | None:
    """Raise now any `InputError` that the solve would raise on its worker. Returns the basis."""
    if first_non_finite(problem.c) is not None:
        to_program(problem)  # it refuses an infinite cost on a column with no bound to stay at
    if basis is None:
        return None
    if basis is NO_MORE_BASES:
        raise InputError("basis has no item left for it")
    RULES["basis"].check("basis", basis)
    return fitted(basis, problem)


def fitted(basis: Basis, problem: Problem) -> Basis:
    """A basis with one status for each of this problem's rows and columns, and nothing else."""
    return basis_of(statuses(problem, basis), len(problem.c))


def check_place(transport: Any, client: Any, processes: Any) -> None:
    """Check the arguments that say where to solve."""
    if client is not None and (processes is not None or transport is not None):
        other = "a transport" if processes is None else "a number of processes"
        raise InputError(f"give a client or {other}, not both")
    RULES["transport"].check("transport", transport)
    if processes is not None:
        as_workers("processes", processes)
    if client is not None:
        try:
            check_client(client)
        except ValueError as error:
            raise InputError(str(error)) from None


def transport_or_default(transport: Transport | None, processes: int | None) -> Transport:
    return transport or SubprocessTransport(None if processes is None else int(processes))
