"""A request to solve one problem, and its result, in forms that cross between processes without pickle."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, make_dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, get_type_hints

from asynplex.options import Options, PortableOptions
from asynplex.result import Result
from asynplex.solver_core.inputs.compressed import from_columns
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.problem import Problem, matrix_of
from asynplex.solving import solve_sync


def wire_dataclass(name: str, hints: Mapping[str, Any]) -> type:
    """Make a dataclass with these fields, since the wire format takes types from annotations."""
    kind = make_dataclass(name, hints.items(), frozen=True, eq=False)
    kind.__module__ = __name__
    return kind


def from_mapping(kind: Any, values: Mapping[str, Any]) -> Any:
    return kind(**{field.name: values[field.name] for field in fields(kind)})


if TYPE_CHECKING:
    WireOptions: TypeAlias = Any
    WireResult: TypeAlias = Any
else:
    WireOptions = wire_dataclass("SentOptions", get_type_hints(PortableOptions))
    # A result is sent without its problem, which the caller still has.
    WireResult = wire_dataclass(
        "SentResult", {k: hint for k, hint in get_type_hints(Result).items() if k != "problem"}
    )


@dataclass(frozen=True, eq=False)
class SolveRequest:
    """A request to solve problem `number` of a family. It holds the options, and no row or column names."""

    number: int
    c: FloatArray
    matrix: tuple[IndexArray, IndexArray, FloatArray]
    bounds: tuple[FloatArray, FloatArray, FloatArray, FloatArray]
    maximize: bool
    offset: float
    options: WireOptions

    @property
    def title(self) -> str:
        return f"problems[{self.number}]"


def make_request(number: int, problem: Problem, options: Options) -> SolveRequest:
    A = matrix_of(problem)
    return SolveRequest(
        number,
        problem.c,
        (A.start, A.index, A.value),
        (problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper),
        problem.maximize,
        problem.offset,
        from_mapping(WireOptions, options),
    )


def solve_request(request: SolveRequest) -> WireResult:
    A = from_columns(len(request.bounds[0]), len(request.c), *request.matrix)
    try:
        problem = Problem(request.c, A, *request.bounds, request.maximize, request.offset)
        result = solve_sync(problem, **vars(request.options))
    except Exception as error:
        error.add_note(f"in {request.title}")
        raise
    return from_mapping(WireResult, vars(result))
