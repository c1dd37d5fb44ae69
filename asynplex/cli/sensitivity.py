"""The report of `--sensitivity`: each column's and row's value, dual and range, as text, JSON or CSV."""

from collections.abc import Iterator
from typing import Any

from asynplex.result import Result, Table, column_table, has_answer, ranging_of, row_table
from asynplex.solver_core.formats.solution_file import csv_lines, finite
from asynplex.solver_core.formats.target import write_text
from asynplex.solver_core.showing.terminal import number, table
from asynplex.solver_core.status import Status

FORMAT, VERSION = "asynplex-sensitivity", 1
CSV_HEADING = "kind,name,value,dual,basis,lower,upper,given,least,greatest"
# The fields under that heading, after the name.
FIELDS = {
    "column": ("value", "reduced_cost", "basis", "lower", "upper", "cost", "least_cost", "greatest_cost"),
    "row": ("activity", "dual", "basis", "lower", "upper", "rhs", "least_rhs", "greatest_rhs"),
}
TITLES = {
    "column": ("column", "at", "value", "reduced cost", "cost", "from", "to"),
    "row": ("row", "at", "activity", "dual", "rhs", "from", "to"),
}
STATUS_LABELS = {"basic": "-", "at_lower": "lower", "at_upper": "upper", "at_zero": "zero"}
LEGEND = (
    'With any one cost between its "from" and "to", the values stay optimal.',
    "With any one right-hand side (rhs) between them, the duals hold.",
)


class Sensitivity:
    """The sensitivity report of a result. It has no columns or rows unless the result is optimal."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.tables: dict[str, Table] = {}
        if result.status is Status.OPTIMAL:
            ranging = ranging_of(result)
            self.tables = {"column": column_table(result, ranging), "row": row_table(result, ranging)}

    def records(self, kind: str) -> Iterator[tuple[Any, ...]]:
        """Yield the name of each column or row, followed by its `FIELDS`."""
        problem = self.result.problem
        if kind in self.tables:
            names = problem.col_names if kind == "column" else problem.row_names
            yield from zip(names, *(self.tables[kind][field].tolist() for field in FIELDS[kind]), strict=True)

    def lines(self) -> Iterator[str]:
        for kind in self.tables:
            rows = [
                (
                    name,
                    "fixed" if lower == upper else STATUS_LABELS[basis],
                    *map(number, (value, dual, *ranged)),
                )
                for name, value, dual, basis, lower, upper, *ranged in self.records(kind)
            ]
            if rows:
                yield ""
                yield from table([TITLES[kind], *rows], "<>>>>>")
        if self.tables:
            yield from ("", *LEGEND)

    def as_json(self) -> dict[str, list[dict[str, Any]] | None]:
        def fields(kind: str) -> list[dict[str, Any]]:
            keys = ("name", *FIELDS[kind])
            return [
                dict(zip(keys, map(finite_or_none, record), strict=True)) for record in self.records(kind)
            ]

        return {f"{kind}s": fields(kind) if self.tables else None for kind in FIELDS}

    def write(self, path: str) -> None:
        result = self.result
        sense = "maximize" if result.problem.maximize else "minimize"
        objective = finite(result.objective) if has_answer(result) else None
        about = [("format", FORMAT, VERSION), ("status", result.status), ("objective", sense, objective)]
        lines = ((kind, *map(finite_or_none, record)) for kind in FIELDS for record in self.records(kind))
        write_text(path, csv_lines(CSV_HEADING, about, lines))


def finite_or_none(field: float | str) -> float | str | None:
    return finite(field) if isinstance(field, float) else field
