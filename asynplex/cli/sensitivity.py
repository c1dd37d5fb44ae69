"""The report of `--sensitivity`: each column's and row's value, dual and range, as text, JSON or CSV."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from asynplex.result import Result, Table, column_table, has_answer, ranging_of, row_table
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.solution_file import csv_lines, finite
from asynplex.solver_core.formats.target import write_text
from asynplex.solver_core.names import Mask, Names
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.problem import Problem, names_of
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


class Selection:
    """The columns and rows that a report is about. A pattern is a name, in which `*` stands for any text.

    With no patterns at all, it has every column and row. `binding` keeps those whose dual is not zero.
    """

    def __init__(
        self, problem: Problem, columns: Sequence[str] = (), rows: Sequence[str] = (), binding: bool = False
    ) -> None:
        row_names, col_names = names_of(problem)
        self.binding = binding
        self.masks = {
            kind: matching(kind, patterns, names) if columns or rows else np.ones(names.count, bool)
            for kind, patterns, names in (("column", columns, col_names), ("row", rows, row_names))
        }

    def indices(self, kind: str, duals: FloatArray) -> IndexArray:
        mask = self.masks[kind] & (duals != 0.0) if self.binding else self.masks[kind]
        return np.flatnonzero(mask).astype(np.int32)


def matching(kind: str, patterns: Sequence[str], names: Names) -> Mask:
    mask = np.zeros(names.count, bool)
    for pattern in patterns:
        if not (found := names.matching(pattern)):
            raise InputError(f"--{kind}s {pattern!r} matches no {kind}'s name")
        mask[found] = True
    return mask


class Sensitivity:
    """The sensitivity report of a result. It has no columns or rows unless the result is optimal."""

    def __init__(self, result: Result, selection: Selection | None = None) -> None:
        self.result = result
        self.tables: dict[str, Table] = {}
        if result.status is Status.OPTIMAL:
            ranging, selection = ranging_of(result), selection or Selection(result.problem)
            self.chosen = {
                "column": selection.indices("column", result.reduced_costs),
                "row": selection.indices("row", result.row_duals),
            }
            self.tables = {
                "column": column_table(result, ranging, self.chosen["column"]),
                "row": row_table(result, ranging, self.chosen["row"]),
            }

    def records(self, kind: str) -> Iterator[tuple[Any, ...]]:
        """Yield the name of each column or row, followed by its `FIELDS`."""
        problem = self.result.problem
        if kind in self.tables:
            names = problem.col_names if kind == "column" else problem.row_names
            fields = (self.tables[kind][field].tolist() for field in FIELDS[kind])
            yield from zip(map(names.__getitem__, self.chosen[kind].tolist()), *fields, strict=True)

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
            is_empty = not any(map(len, self.chosen.values()))
            yield from ("", "The report has no columns or rows.") if is_empty else ("", *LEGEND)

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
