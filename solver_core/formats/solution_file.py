"""Solutions with their names, as JSON for programs and CSV for spreadsheets."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from types import SimpleNamespace
from typing import Any

from numpy.typing import ArrayLike

from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.source import File
from asynplex.solver_core.formats.target import format_for, write_text
from asynplex.solver_core.inputs.arguments import as_vector
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.showing.escaping import for_csv

FORMAT, VERSION = "asynplex-solution", 1


def write_solution(
    target: File,
    problem: Problem,
    *,
    status: str,
    objective: float | None,
    x: ArrayLike | None,
    reduced_costs: ArrayLike | None,
    row_duals: ArrayLike | None,
    basis: Basis | None = None,
    ray: ArrayLike | None = None,
    format: str | None = None,
) -> None:
    """Write "json" or "csv", by default as the name ends. What is None or not finite is null or empty.

    `ray` belongs to the rows if `status` is "infeasible", and otherwise to the columns.
    """
    format = format_for(target, "solution", format)
    if basis is not None:
        check_shape(basis, problem)
    col_status, row_status = (None, None) if basis is None else (basis.col_status, basis.row_status)
    activity: Any = None if x is None else problem.A @ as_vector("x", x, len(problem.c), "column")
    col_ray, row_ray = (None, ray) if status == "infeasible" else (ray, None)
    solution = {
        "format": FORMAT,
        "version": VERSION,
        "status": str(status),
        "sense": "maximize" if problem.maximize else "minimize",
        "objective": None if objective is None else finite(float(objective)),
        "columns": records(
            "column",
            problem.col_names,
            col_status,
            value=x,
            reduced_cost=reduced_costs,
            ray=col_ray,
        ),
        "rows": records(
            "row",
            problem.row_names,
            row_status,
            activity=activity,
            dual=row_duals,
            ray=row_ray,
        ),
    }
    write_text(target, json_lines(solution) if format == "json" else solution_csv(solution))


def finite(value: float) -> float | None:
    return value + 0.0 if math.isfinite(value) else None


def records(
    unit: str, names: Sequence[str], statuses: StatusArray | None, **numbers: ArrayLike | None
) -> list[dict[str, Any]]:
    fields: dict[str, Sequence[Any]] = {"name": names}
    missing = [None] * len(names)
    for key, values in numbers.items():
        fields[key] = (
            missing if values is None else [*map(finite, as_vector(key, values, len(names), unit).tolist())]
        )
    words = [status.name.lower() for status in BasisStatus]
    fields["basis"] = missing if statuses is None else [words[status] for status in statuses.tolist()]
    return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]


def json_lines(solution: dict[str, Any]) -> Iterator[str]:
    """Yield JSON with one line for each column and row, so that grep and diff work."""
    for position, (key, value) in enumerate(solution.items()):
        yield f'{"," if position else "{"}\n "{key}": '
        if value and isinstance(value, list):
            yield from (
                f"{',' if i else '['}\n  {json.dumps(item, ensure_ascii=False)}"
                for i, item in enumerate(value)
            )
            yield "\n ]"
        else:
            yield json.dumps(value)
    yield "\n}\n"


def solution_csv(solution: dict[str, Any]) -> Iterator[str]:
    about = [
        ("format", FORMAT, VERSION),
        ("status", solution["status"]),
        ("objective", solution["sense"], solution["objective"]),
    ]
    lines = ((kind, *record.values()) for kind in ("column", "row") for record in solution[f"{kind}s"])
    return csv_lines("kind,name,value,dual,ray,basis", about, lines)


def csv_lines(heading: str, *groups: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Yield CSV. Each record has a kind, a name and some further fields, and is padded to the heading."""
    yield heading + "\r\n"
    width, written = heading.count(",") + 1, list[str]()
    # Every string is quoted, so that no other separator can split a name.
    writer = csv.writer(SimpleNamespace(write=written.append), quoting=csv.QUOTE_NONNUMERIC)
    for kind, name, *rest in chain(*groups):
        writer.writerow([kind, for_csv(name), *rest, *[None] * (width - 2 - len(rest))])
        yield written.pop()


def check_shape(basis: Basis, problem: Problem) -> None:
    if not isinstance(basis, Basis) or not isinstance(problem, Problem):
        raise InputError(
            f"expected a Basis and a Problem, not {type(basis).__name__} and {type(problem).__name__}"
        )
    shape = len(basis.row_status), len(basis.col_status)
    if shape != problem.A.shape:
        raise InputError(f"the basis has (rows, columns) {shape}, but the problem has {problem.A.shape}")
