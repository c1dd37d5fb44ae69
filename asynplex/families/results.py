"""A result as it crosses from a worker, and as the caller gets it. Both follow the fields of `Result`."""

from collections.abc import Iterable
from dataclasses import fields
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias, get_type_hints

from asynplex.result import Result
from asynplex.solver_core.basis import Basis, set_numbering
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.problem import Problem, numbering_of

FIELDS = tuple(field.name for field in fields(Result))
# The caller has the problem. It always needs the basis, from which it would rebuild the member elsewhere.
OPTIONAL_FIELDS = tuple(name for name in FIELDS if name not in ("problem", "basis"))

Fields = frozenset[str] | None  # those that were asked for, or None for a whole `Result`

if TYPE_CHECKING:
    FieldValues: TypeAlias = Any
else:
    _hints = get_type_hints(Result)
    FieldValues = NamedTuple("FieldValues", [(name, _hints[name] | None) for name in OPTIONAL_FIELDS])


class PartialResult(SimpleNamespace):
    """Some fields of a `Result`, as attributes: `problem`, `status`, `basis`, and those asked for."""

    def __getattr__(self, name: str) -> NoReturn:
        remedy = f"add {name!r} to `fields`" if name in FIELDS else "a `Result` has it only with no `fields`"
        advice = f": {remedy}" if name in FIELDS or hasattr(Result, name) else ""
        raise AttributeError(f"this partial result has no {name!r}{advice}")


class ResultData(NamedTuple):
    """A result without its problem. A field that was not asked for is None."""

    col_status: StatusArray
    row_status: StatusArray
    values: FieldValues

    @staticmethod
    def of(result: Result, wanted: Fields) -> "ResultData":
        values = [
            getattr(result, name) if wanted is None or name in wanted else None for name in OPTIONAL_FIELDS
        ]
        return ResultData(result.basis.col_status, result.basis.row_status, FieldValues(*values))

    def build(self, problem: Problem, wanted: Fields) -> Result | PartialResult:
        basis = Basis(self.col_status, self.row_status)
        set_numbering(basis, numbering_of(problem))
        if wanted is None:
            return Result(problem=problem, basis=basis, **self.values._asdict())
        values = {name: getattr(self.values, name) for name in OPTIONAL_FIELDS if name in wanted}
        return PartialResult(problem=problem, basis=basis, **values)


def as_fields(names: Iterable[str] | None) -> Fields:
    """Check the argument `fields`."""
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"fields must be a list of names, such as ['objective'], not {names!r:.80}")
    wanted = list(names)
    for name in wanted:
        if name not in FIELDS:
            raise InputError(f"a result has no field {name!r:.80}, only {', '.join(FIELDS)}")
    return frozenset(["status", *wanted])
