"""Write a model so that other programs read it, and `read` gets back every number and name."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.comments import note, short_notes
from asynplex.solver_core.formats.messages import FormatWarning, quote
from asynplex.solver_core.formats.name_rules import CONSTANT, legal_names, lp_name, mps_name
from asynplex.solver_core.formats.source import File, name_of
from asynplex.solver_core.formats.target import format_for, write_text
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.names import unused
from asynplex.solver_core.problem import Problem

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array

LP_LINE_WIDTH = 100


def write(problem: Problem, target: File, *, format: str | None = None) -> None:
    """Write a model in free MPS or CPLEX LP format to a path or a file object.

    `format` is "mps" or "lp", and defaults to the name's ending, which .gz, .bz2 or .xz may follow. A name
    that the format forbids is changed, with a `FormatWarning`; `read` restores it.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"write takes a Problem and then a target, not a {type(problem).__name__} first")
    is_mps = format_for(target, "model", format) == "mps"
    layout = FileLayout(problem, mps_name if is_mps else lp_name, has_ranges=is_mps)
    write_text(target, mps_lines(layout) if is_mps else lp_lines(layout))
    if layout.renamed:
        _, new, old = layout.renamed[0]
        message = (
            f"the format forbids {len(layout.renamed):,} of the names, so {quote(old)}, say, is {quote(new)}"
        )
        warnings.warn(f"{name_of(target)}: {message}", FormatWarning, stacklevel=2)


class Row(NamedTuple):
    """One row as a file states it: a type, a right-hand side and perhaps a range."""

    name: str
    kind: str  # L, G or E
    rhs: float
    range: float = 0.0  # 0 means no range


class FileLayout:
    """A problem's rows, columns and names as they will appear in a file.

    A row whose two bounds cannot be expressed as a range becomes two rows.
    """

    def __init__(self, problem: Problem, sanitise: Callable[[str], str], has_ranges: bool) -> None:
        self.problem = problem
        self.columns = legal_names(problem.col_names, sanitise)
        names = legal_names(problem.row_names, sanitise)
        self.renamed = [
            (kind, new, old)
            for kind, news, olds in (
                ("row", names, problem.row_names),
                ("column", self.columns, problem.col_names),
            )
            for new, old in zip(news, olds, strict=True)
            if new != old
        ]
        self.notes = [note(*change) for change in self.renamed]
        self.taken = {*names, *self.columns}
        self.rows: list[Row] = []
        self.origins: list[int] = []  # the problem's row for each of `rows`
        for i, sides in enumerate(zip(problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)):
            rows = self.rows_for(names[i], *sides, has_ranges)
            self.rows += rows
            self.origins += [i] * len(rows)
        self.matrix = problem.A[np.array(self.origins, np.int32)]

    def new_name(self, name: str) -> str:
        return unused(name, self.taken)

    def constant_name(self) -> str:
        """The name of the column that carries the objective's constant in an LP file."""
        return unused(CONSTANT, set(self.columns))

    def rows_for(self, name: str, lower: float, upper: float, has_ranges: bool) -> list[Row]:
        if lower == upper:
            return [Row(name, "E", lower)]
        if lower == -math.inf:  # a free row too, since readers drop one of type N
            return [Row(name, "L", upper)]
        if upper == math.inf:
            return [Row(name, "G", lower)]
        width = upper - lower
        if has_ranges and 0 < width < INFINITE and lower + width < INFINITE:
            if upper - width == lower:
                return [Row(name, "L", upper, width)]
            if lower + width != upper:
                self.notes.append(note("upper", name, upper))
            return [Row(name, "G", lower, width)]
        second = self.new_name(f"{name[:50]}_upper")
        self.notes.append(note("pair", name, second))
        return [Row(name, "G", lower), Row(second, "L", upper)]

    def column_bounds(self) -> Iterator[tuple[str, float, float]]:
        """Yield the name and bounds of each column whose bounds are not the default."""
        sides = zip(
            self.columns, self.problem.col_lower.tolist(), self.problem.col_upper.tolist(), strict=True
        )
        return ((name, lower, upper) for name, lower, upper in sides if (lower, upper) != (0, math.inf))


def vectors(matrix: csc_array[np.float64] | csr_array[np.float64]) -> Iterator[Iterator[tuple[int, float]]]:
    """The entries of each column of a CSC array, or of each row of a CSR array."""
    for start, end in pairwise(matrix.indptr.tolist()):
        yield zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist(), strict=True)


def format_number(value: float) -> str:
    """The fewest digits that read back as exactly this number."""
    return repr(value + 0.0).removesuffix(".0").replace("inf", "1e30")


def mps_line(kind: str, first: str, second: str, value: float | None = None) -> str:
    return (
        f" {kind:2} {first:8}  {second:8}  {'' if value is None else format_number(value)}".rstrip(" ") + "\n"
    )


def mps_lines(layout: FileLayout) -> Iterator[str]:
    problem, rows = layout.problem, layout.rows
    objective, rhs, ranges, bounds = map(layout.new_name, ("COST", "RHS", "RNG", "BND"))
    yield from (f"* {text}\n" for text in short_notes(layout.notes))
    yield "NAME          MODEL FREE\n"  # the last word keeps CLP from cutting names at eight characters
    if problem.maximize:
        yield "OBJSENSE\n    MAX\n"
    yield f"ROWS\n N  {objective}\n"
    yield from (f" {row.kind}  {row.name}\n" for row in rows)
    yield "COLUMNS\n"
    for name, cost, entries in zip(layout.columns, problem.c.tolist(), vectors(layout.matrix), strict=True):
        lines = [mps_line("", name, rows[i].name, value) for i, value in entries]
        if cost or not lines:
            yield mps_line("", name, objective, cost)
        yield from lines
    yield "RHS\n"
    if problem.offset:
        yield mps_line("", rhs, objective, -problem.offset)
    yield from (mps_line("", rhs, row.name, row.rhs) for row in rows if row.rhs)
    yield from section("RANGES", (mps_line("", ranges, row.name, row.range) for row in rows if row.range))
    yield from section(
        "BOUNDS", (line for sides in layout.column_bounds() for line in mps_bounds(bounds, *sides))
    )
    yield "ENDATA\n"


def section(heading: str, lines: Iterator[str]) -> Iterator[str]:
    if first := next(lines, None):
        yield f"{heading}\n{first}"
        yield from lines


def mps_bounds(bounds: str, name: str, lower: float, upper: float) -> Iterator[str]:
    if lower == upper:
        yield mps_line("FX", bounds, name, lower)
        return
    if lower == -math.inf:
        yield mps_line("FR" if upper == math.inf else "MI", bounds, name)
    elif lower or upper < 0:  # a negative upper bound on its own would free the lower
        yield mps_line("LO", bounds, name, lower)
    if upper < math.inf:
        yield mps_line("UP", bounds, name, upper)


def lp_lines(layout: FileLayout) -> Iterator[str]:
    problem, columns = layout.problem, layout.columns
    # Readers number columns as they meet them, so the objective lists them all, zero or not.
    terms = list(map(lp_term, problem.c.tolist(), columns))
    notes, bounds = layout.notes, layout.column_bounds()
    if problem.offset:  # Gurobi would take a bare number for a name
        constant = layout.constant_name()
        terms.append(lp_term(problem.offset, constant))
        notes, bounds = [*notes, note("constant", constant, "")], chain(bounds, [(constant, 1.0, 1.0)])
    yield from (f"\\ {text}\n" for text in short_notes(notes))
    yield "Maximize\n" if problem.maximize else "Minimize\n"
    yield from wrapped(layout.new_name("cost"), terms)
    yield "Subject To\n"
    for row, entries in zip(layout.rows, vectors(layout.matrix.tocsr()), strict=True):
        terms = [lp_term(value, columns[j]) for j, value in entries] or [f"0 {name}" for name in columns[:1]]
        relation = {"L": "<=", "G": ">=", "E": "="}[row.kind]
        yield from wrapped(row.name, [*terms, f"{relation} {format_number(row.rhs)}"])
    yield from section("Bounds", (f" {lp_bound(*sides)}\n" for sides in bounds))
    yield "End\n"


def lp_term(value: float, name: str) -> str:
    sign = "-" if value < 0 else "+"
    return f"{sign} {name}" if abs(value) == 1 else f"{sign} {format_number(abs(value))} {name}"


def wrapped(label: str, terms: Iterable[str]) -> Iterator[str]:
    line = f" {label}:"
    for term in terms:
        if len(line) + len(term) >= LP_LINE_WIDTH:
            yield line + "\n"
            line = "  "
        line += " " + term
    yield line + "\n"


def lp_bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{name} = {format_number(lower)}"
    if upper == math.inf:
        return f"{name} free" if lower == -math.inf else f"{name} >= {format_number(lower)}"
    return f"{'-inf' if lower == -math.inf else format_number(lower)} <= {name} <= {format_number(upper)}"
