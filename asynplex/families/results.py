"""A result as it crosses from a worker, and as the caller gets it. Both follow the fields of `Result`."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias, get_type_hints

import numpy as np

from asynplex.result import Result
from asynplex.solver_core.basis import as_statuses, basis_of, set_numbering
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.fields import COLUMNS, ROWS, key_index
from asynplex.solver_core.numerics.arrays import IndexArray, StatusArray
from asynplex.solver_core.problem import Problem, numbering_of

FIELDS = tuple(field.name for field in fields(Result))
# The caller has the problem. It always needs the basis, from which it would rebuild the member elsewhere.
OPTIONAL_FIELDS = tuple(name for name in FIELDS if name not in ("problem", "basis"))
AXIS_OF = {"x": COLUMNS, "reduced_costs": COLUMNS, "row_duals": ROWS}  # the fields that can come in part

Fields = tuple[str, ...] | None  # the optional fields that were asked for, or None for a whole `Result`
Entries = dict[str, IndexArray]  # for each field that is to come in part, the positions of its entries

if TYPE_CHECKING:
    FieldValues: TypeAlias = Any
else:
    _hints = get_type_hints(Result)
    FieldValues = NamedTuple("FieldValues", [(name, _hints[name] | None) for name in OPTIONAL_FIELDS])
    FieldValues.__new__.__defaults__ = (None,) * len(OPTIONAL_FIELDS)


class PartialResult(SimpleNamespace):
    """Some fields of a `Result`, as attributes: `problem`, `status`, `basis`, and those asked for."""

    def __getattr__(self, name: str) -> NoReturn:
        remedy = f"add {name!r} to `fields`" if name in FIELDS else "a `Result` has it only with no `fields`"
        advice = f": {remedy}" if name in FIELDS or hasattr(Result, name) else ""
        raise AttributeError(f"this partial result has no {name!r}{advice}")


class ResultData(NamedTuple):
    """A result without its problem."""

    statuses: StatusArray  # of the columns and then the rows
    values: FieldValues  # a field that was not asked for is None

    @staticmethod
    def of(result: Result, wanted: Fields, entries: Entries) -> "ResultData":
        values = {name: getattr(result, name) for name in wanted or OPTIONAL_FIELDS}
        for name, positions in entries.items():
            values[name] = values[name][positions]
        statuses = np.concatenate((result.basis.col_status, result.basis.row_status))
        return ResultData(statuses, FieldValues(**values))

    def build(self, problem: Problem, wanted: Fields) -> Result | PartialResult:
        basis = basis_of(as_statuses("statuses", self.statuses), len(problem.c))
        set_numbering(basis, numbering_of(problem))
        values = {name: getattr(self.values, name) for name in wanted or OPTIONAL_FIELDS}
        return (Result if wanted is None else PartialResult)(problem=problem, basis=basis, **values)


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
    return tuple([name for name in OPTIONAL_FIELDS if name == "status" or name in wanted])


class ChosenEntries:
    """The entries that `fields` asks for if it is a dict. Their keys are looked up in each member."""

    def __init__(self, fields: object) -> None:
        self.keys: dict[str, list[object]] = {}
        self.found: dict[tuple[str, int, int], IndexArray] = {}  # members often share their names
        for name, keys in fields.items() if isinstance(fields, Mapping) else ():
            if keys is None:
                continue
            if name not in AXIS_OF:
                raise InputError(f"fields[{name!r}] must be None: only {', '.join(AXIS_OF)} can come in part")
            if isinstance(keys, str) or not isinstance(keys, Iterable):
                raise InputError(f"fields[{name!r}] must be a list of names or indices, not {keys!r:.80}")
            self.keys[name] = list(keys)

    def of(self, problem: Problem) -> Entries:
        """The problem must live as long as this object is used."""
        entries = {}
        for name, keys in self.keys.items():
            index = key_index(vars(problem), AXIS_OF[name])
            if (known := (name, id(index.names), id(index.labels))) not in self.found:
                self.found[known] = np.array(index.positions(f"fields[{name!r}]", keys), np.int32)
            entries[name] = self.found[known]
        return entries
