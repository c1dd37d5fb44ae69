"""The `Conflict` class, which holds an irreducible infeasible subsystem (IIS) and describes it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from asynplex.explaining.iis import IisResult, IisSearch
from asynplex.explaining.report import (
    Explanation,
    Report,
    Table,
    TableRow,
    display_unit,
    format_exact,
    format_sum,
    pattern_counts,
    rows_to_show,
)
from asynplex.explaining.solve_sequence import SolveSequence
from asynplex.solver_core.analysis.subsystem import subsystem
from asynplex.solver_core.analysis.triplets import Triplets
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.names import Namer, unused
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.showing.escaping import for_terminal
from asynplex.solver_core.showing.terminal import counted
from asynplex.solver_core.verification.sums import reduced_costs

T = TypeVar("T")
Side = Literal["lower", "upper", "both"]

SIDES: dict[tuple[bool, bool], Side] = {(True, False): "lower", (False, True): "upper", (True, True): "both"}


@dataclass(frozen=True, eq=False, repr=False)
class Conflict(Explanation):
    """An infeasible subsystem: sides of `rows`, and bounds of `columns`, that cannot all hold.

    `problem` has these limits and nothing else. `minimal` is whether dropping any one of them was shown to
    make the rest feasible, so that this is an IIS. `ray` is the proof, a Farkas vector of `problem`. If it is
    None, the search ended before any verdict, and every limit is listed.
    """

    rows: Mapping[str, Side]
    columns: Mapping[str, Side]
    minimal: bool
    problem: Problem
    ray: FloatArray | None
    _notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        state = "minimal" if self.minimal else "not proved" if self.ray is None else "not shown minimal"
        return f"<Conflict: {sizes_of(self)}, {state}>"

    def _report(self, in_full: bool) -> Report:
        if self.ray is None:
            return ["The search ended before it could tell whether there is a conflict."]
        count = len(self.rows) + len(self.columns)
        if not self.ray.any():
            opening = "A lower limit is above its upper limit."
        elif count == 1:
            opening = "This row cannot hold, since it has no terms."
        elif self.minimal:
            opening = f"These {count:,} limits cannot all hold. Without any one of them, the rest can."
        else:
            caveat = "Some may be redundant: time ran out, or they are too close to the tolerance to tell."
            opening = f"These {count:,} limits cannot all hold.\n{caveat}"
        every, names = list(members_of(self)), [*self.rows, *self.columns]
        members = [every[k] for k in rows_to_show(names, in_full)]
        factors = [f"{member.factor:.6g}" for member in members]
        has_factors = count > 1 and any(f"{member.factor:.6g}" != "1" for member in every)
        start = 0 if has_factors else 1
        lines = [
            TableRow([factor, member.label][start:], member.algebra(in_full))
            for factor, member in zip(factors, members, strict=True)
        ]
        report: Report = [
            opening,
            Table(TableRow(["factor", "name"][start:], ["limit"]), lines, count - len(lines)),
        ]
        if len(members) < count:
            report.append(pattern_counts(names))
        if count > 1:
            each = ", each times its factor" if has_factors else ""
            proof = f"Add up the >= lines and subtract the <= lines{each}."
            outcome = f"Every variable cancels, which leaves 0 >= {margin_of(self):.6g}."
            report.append("\n".join([proof, outcome, *self._notes]))
        return report


class Member(NamedTuple):
    """One row or bound of a conflict. `factor` is its multiplier in the proof."""

    kind: Literal["row", "column"]
    name: str
    side: Side
    terms: list[tuple[str, float]]
    lower: float
    upper: float
    factor: float

    @property
    def label(self) -> str:
        return for_terminal(self.name) if self.kind == "row" else "(bound)"

    def algebra(self, in_full: bool) -> list[str]:
        body = format_sum(self.terms, in_full)
        if self.side == "both":
            return [f"{format_exact(self.lower)} <=", *body, f"<= {format_exact(self.upper)}"]
        return [
            *body,
            f">= {format_exact(self.lower)}" if self.side == "lower" else f"<= {format_exact(self.upper)}",
        ]


def members_of(conflict: Conflict) -> Iterator[Member]:
    """Yield the conflict's rows, and then its bounds."""
    problem, factors = conflict.problem, np.abs(factors_of(conflict)).tolist()
    names, (row, column, value) = problem.col_names, Triplets.of(to_program(problem))
    by_rows = Triplets(column, row, value).compressed(len(names), len(problem.row_lower))
    for i, (name, side) in enumerate(conflict.rows.items()):
        span = slice(by_rows.start[i], by_rows.start[i + 1])
        terms = [(names[j], float(a)) for j, a in zip(by_rows.index[span], by_rows.value[span], strict=True)]
        yield Member(
            "row", name, side, terms, problem.row_lower[i], problem.row_upper[i], factors[len(names) + i]
        )
    for j, name in enumerate(names):
        if name in conflict.columns:
            limits = problem.col_lower[j], problem.col_upper[j]
            yield Member("column", name, conflict.columns[name], [(name, 1.0)], *limits, factors[j])


def factors_of(conflict: Conflict) -> FloatArray:
    """The multiplier of each column and then each row of the conflict's problem, scaled for display."""
    program, ray = to_program(conflict.problem), conflict.ray
    zeros = np.zeros(len(program.lower))
    if ray is None or not ray.any():
        return zeros
    factors = reduced_costs(program.matrix, zeros, ray, np.zeros(program.rows))[0] / display_unit(ray)
    return np.where(np.isfinite(np.where(factors > 0.0, program.lower, program.upper)), factors, 0.0)


def margin_of(conflict: Conflict) -> float:
    """The sum of the limits times their factors. It is positive, and the proof shows that it is at most 0."""
    program, factors = to_program(conflict.problem), factors_of(conflict)
    return math.fsum(factors * np.select([factors > 0.0, factors < 0.0], [program.lower, program.upper]))


def sizes_of(conflict: Conflict) -> str:
    return f"{counted(len(conflict.rows), 'row')} and {counted(len(conflict.columns), 'bound')}"


def search_for_conflict(
    problem: Problem, tolerance: float | None, y: FloatArray | None = None
) -> SolveSequence[Conflict | None]:
    """Find a conflict, or None if the problem is feasible. `y` is a Farkas vector, if one is known."""
    iis = yield from IisSearch(problem, tolerance).find(y)
    return iis and to_conflict(problem, iis, lambda i: problem.row_names[i], lambda j: problem.col_names[j])


def require_conflict(found: T | None) -> T:
    if found is None:
        raise InputError("the problem is feasible, so it has no conflict")
    return found


def to_conflict(problem: Problem, iis: IisResult, row: Namer, column: Namer) -> Conflict:
    """Make a `Conflict`, asking only for the names that it needs. A repeated name gets a suffix."""
    program = to_program(problem)
    small, variables = subsystem(program, iis.limits)
    columns, rows = variables[: len(small.c)], variables[len(small.c) :] - program.columns
    small = small.replace(
        row_names=distinct(map(row, rows.tolist())), col_names=distinct(map(column, columns.tolist()))
    )
    notes = []
    if (problem.row_lower[rows] == problem.row_upper[rows]).any():
        notes.append("Of an equation, only the half that matters is shown.")
    given = problem.col_lower[columns], problem.col_upper[columns]
    if ((small.col_lower > given[0]) | (small.col_upper < given[1])).any():
        notes.append(
            "A cost of 1e20 or more holds its column at one bound, which is then its other bound too."
        )
    return Conflict(
        sides(small.row_names, small.row_lower, small.row_upper),
        sides(small.col_names, small.col_lower, small.col_upper),
        iis.minimal,
        small,
        None if iis.factors is None else iis.factors[program.columns + rows],
        tuple(notes),
    )


def distinct(names: Iterable[str]) -> list[str]:
    taken: set[str] = set()
    return [unused(name, taken) for name in names]


def sides(names: Sequence[str], lower: FloatArray, upper: FloatArray) -> dict[str, Side]:
    limited = zip(names, np.isfinite(lower).tolist(), np.isfinite(upper).tolist(), strict=True)
    return {name: SIDES[low, high] for name, low, high in limited if low or high}
