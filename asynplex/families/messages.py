"""What the caller and the shard on each worker send each other. None of it is pickled."""

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, get_type_hints

from asynplex.actors.runtime import Message
from asynplex.families.differences import Difference, ProblemData
from asynplex.families.results import Entries, Fields, ResultData
from asynplex.options import Options, PortableOptions
from asynplex.solver_core.basis import Basis

if TYPE_CHECKING:
    OptionValues: TypeAlias = Any
else:
    _hints = {name: hint for name, hint in get_type_hints(PortableOptions).items() if name != "basis"}
    OptionValues = NamedTuple("OptionValues", list(_hints.items()))


class RoundSettings(NamedTuple):
    """What all the solves of one round have in common."""

    options: OptionValues
    fields: Fields
    keeps_members: bool  # whether they stay on their workers afterwards

    @staticmethod
    def of(options: Options, fields: Fields, keeps_members: bool) -> "RoundSettings":
        given: dict[str, Any] = dict(options)
        return RoundSettings(
            OptionValues(*(given[name] for name in OptionValues._fields)), fields, keeps_members
        )


class SolveRequest(NamedTuple):
    """Asks for one solve of one member. With no `basis`, a whole problem starts cold."""

    member: int
    problem: ProblemData | Difference
    basis: Basis | None
    entries: Entries


class Answer(NamedTuple):
    """The outcome of a `SolveRequest`. A member changes on its worker only if its request is answered."""

    member: int
    seconds: float  # on the worker's clock, which also runs while other work has the worker's core
    result: ResultData


class Ready(Message):
    """A shard's first message. Two shards have the same `thread` if they run in the same one."""

    host: int
    thread: str


class Batch(Message):
    """Asks a shard to end the members that have `moved` elsewhere, and to serve the requests in order."""

    host: int
    number: int
    round: int
    settings: RoundSettings
    requests: tuple[SolveRequest, ...]
    moved: tuple[int, ...]


class Cancel(Message):
    """Asks a shard to return all the requests of a round, including one that it is solving."""

    host: int
    round: int


class Report(Message):
    """A shard's answers to some requests of a batch, and the members whose requests it returns unanswered."""

    host: int
    batch: int
    answers: tuple[Answer, ...]
    returned: tuple[int, ...]
    is_last: bool  # if it is not, one request is left, and its solve is taking long
