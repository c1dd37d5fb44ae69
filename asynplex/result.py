"""What a solve returns, in the user's units and sense."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.actors.roles.stats import Stats as Stats  # stored results look for it here
from asynplex.solver_core.basis import Basis, BasisStatus, basis_of
from asynplex.solver_core.driver.outcome import Outcome
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.form.forbidden import with_forbidden
from asynplex.solver_core.form.records import from_fields
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.form.vectors import with_sign
from asynplex.solver_core.formats.source import File
from asynplex.solver_core.names import Names
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.problem import (
    Problem,
    basis_by_names,
    given_labels,
    matrix_of,
    names_of,
    to_program,
)
from asynplex.solver_core.status import Status
from asynplex.solver_core.verification.feasibility import largest_violation
from asynplex.solver_core.verification.tolerances import Grade
from asynplex.transport import TransportError

if TYPE_CHECKING:
    from asynplex.solver_core.analysis.ranging import Ranging
    from asynplex.solver_core.analysis.tableau import Tableau

Selection = Iterable[int | str] | None
Table = dict[str, NDArray[Any]]  # fields, each with an item for every column or every row

ACCURACY = {Grade.MARGINAL: "full", Grade.SCALED: "scaled", Grade.FULL: "full", Grade.EXACT: "full"}
BASIS_WORDS = np.array([status.name.lower() for status in BasisStatus], object)


@dataclass(frozen=True)
class Progress:
    """Where a running solve stands. The values are the actors' own, with their perturbations still in.

    In the dual method's phase 1, `infeasibility` is inf and `objective` means nothing.
    """

    iterations: int
    objective: float
    infeasibility: float  # the sum of bound violations in scaled units; for the barrier method, relative
    seconds: float
    method: str = "primal"  # or "dual" or "barrier"


class Column(NamedTuple):
    """One column's part of a result."""

    value: float
    reduced_cost: float
    status: BasisStatus


class Row(NamedTuple):
    """One row's part of a result."""

    activity: float
    dual: float
    status: BasisStatus


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a solve. Whatever the status, the vectors belong to `basis`, the last one reached."""

    problem: Problem
    status: Status
    objective: float
    x: FloatArray
    row_duals: FloatArray
    reduced_costs: FloatArray
    basis: Basis
    ray: FloatArray | None
    feasible: bool
    stats: Stats
    primal_violation: float | None = None
    dual_violation: float | None = None
    gap: float | None = None
    accuracy: str | None = None
    reason: str | None = None
    bound: float | None = None

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        """Each column's value, reduced cost and status, by name."""
        fields = (
            self.x.tolist(),
            self.reduced_costs.tolist(),
            map(BasisStatus, self.basis.col_status.tolist()),
        )
        return dict(zip(self.problem.col_names, map(Column, *fields), strict=True))

    @cached_property
    def rows(self) -> Mapping[str, Row]:
        """Each row's activity, dual and status, by name."""
        activity: FloatArray = np.asarray(self.problem.A @ self.x)
        fields = activity.tolist(), self.row_duals.tolist(), map(BasisStatus, self.basis.row_status.tolist())
        return dict(zip(self.problem.row_names, map(Row, *fields), strict=True))

    def basis_for(self, problem: Problem) -> Basis:
        """This result's basis, carried over by the names of the rows and columns to a problem built anew.

        A problem that edits have made from this one needs no such step: it takes `basis` as it is.
        """
        if not isinstance(problem, Problem):
            raise InputError(f"basis_for takes a Problem, not {problem!r:.80}")
        return basis_by_names(self.basis, self.problem.row_names, self.problem.col_names, problem)

    def cost_ranges(self, columns: Selection = None) -> FloatArray:
        """For each column, by name or index (default all): the least and greatest cost at which, all else
        unchanged, this basis stays optimal. Each basic column costs about one simplex iteration.
        """
        chosen = indices(columns, names_of(self.problem)[1], "column")
        return cost_ranges(self.problem, ranging_of(self), chosen)

    def rhs_ranges(self, rows: Selection = None) -> FloatArray:
        """For each row, by name or index (default all): the least and greatest right-hand side at which, all
        else unchanged, its dual still holds. That is the bound nearer the activity, or both of an equation.
        """
        return ranging_of(self).right_hand_sides(indices(rows, names_of(self.problem)[0], "row"))

    def tableau(self) -> "Tableau":
        """Factorise `basis`, for rows and columns of its tableau and for solves with its matrix."""
        from asynplex.solver_core.analysis.tableau import Tableau

        return Tableau(self.problem, self.basis)

    def column_frame(self, *, ranges: bool = False) -> Any:
        """A pandas DataFrame of `value`, `reduced_cost`, `basis`, `lower`, `upper` and `cost`.

        Its index is the one that the columns came with, or else their names. What the solve did not establish
        is NaN. `ranges` adds `least_cost` and `greatest_cost`, and an unbounded result adds `ray`.
        """
        from asynplex.solver_core.inputs.frames import as_frame

        table = column_table(self, ranging_of(self) if ranges else None)
        return as_frame(table, "column", names_of(self.problem)[1], given_labels(self.problem)[1])

    def row_frame(self, *, ranges: bool = False) -> Any:
        """The same for the rows, with `activity`, `dual`, `basis`, `lower` and `upper`.

        `ranges` adds `rhs`, `least_rhs` and `greatest_rhs`, and an infeasible result adds `ray`.
        """
        from asynplex.solver_core.inputs.frames import as_frame

        table = row_table(self, ranging_of(self) if ranges else None)
        return as_frame(table, "row", names_of(self.problem)[0], given_labels(self.problem)[0])

    def write(self, target: File, *, format: str | None = None) -> None:
        """Save the values with their names as "json" or "csv", by default as the file's name ends."""
        optimal = self.status is Status.OPTIMAL
        from asynplex.solver_core.formats.solution_file import write_solution

        write_solution(
            target,
            self.problem,
            status=self.status,
            objective=self.objective if has_answer(self) else None,
            x=self.x if self.feasible else None,
            reduced_costs=self.reduced_costs if optimal else None,
            row_duals=self.row_duals if optimal else None,
            basis=self.basis,
            ray=self.ray,
            format=format,
        )

    def _description(self) -> str:
        objective = f", objective {self.objective:.12g}" if has_answer(self) else ""
        note = f" ({self.reason})" if self.reason else " (scaled accuracy)" * (self.accuracy == "scaled")
        status = f"{self.status}{note}"
        return f"{status}{objective}, {self.stats.iterations:,} iterations, {self.stats.seconds:.3f} s"

    def __repr__(self) -> str:
        return f"<Result: {self._description()}>"

    def _repr_html_(self) -> str:
        """For a notebook: the first columns and rows, if there is a point worth showing."""
        from asynplex.solver_core.showing.notebook import html_block, html_fields

        if not has_answer(self):
            advice = ". <code>asynplex.find_conflict</code> says why." * (self.status is Status.INFEASIBLE)
            return html_block("Result", self._description() + advice)
        row_names, col_names = names_of(self.problem)
        tables = (
            html_fields("column", col_names.each(), column_table(self)),
            html_fields("row", row_names.each(), row_table(self)),
        )
        return html_block("Result", self._description(), *tables)


class HostsLostError(TransportError):
    """Every host was lost. `basis` is the last good one, from which another solve can resume."""

    def __init__(self, cause: str, basis: Basis) -> None:
        super().__init__(cause, basis)
        self.basis = basis

    def __str__(self) -> str:
        return f"no host is left to solve on: {self.args[0]}"


def has_answer(result: Result) -> bool:
    """Whether `x` and its objective are worth reporting: the optimum, or the best so far."""
    return result.feasible and result.status is not Status.UNBOUNDED


def places(selection: Selection, names: Sequence[str], noun: str) -> Sequence[int]:
    if selection is None:
        return range(len(names))
    if isinstance(selection, str) or not isinstance(selection, Iterable):
        raise InputError(f"{noun}s must be a list of names or indices, not {selection!r}")
    by_name = {name: place for place, name in enumerate(names)}
    found = []
    for item in selection:
        if isinstance(item, str) and item in by_name:
            found.append(by_name[item])
        elif (
            isinstance(item, Integral)
            and not isinstance(item, bool)
            and -len(names) <= int(item) < len(names)
        ):
            found.append(int(item) % len(names))
        else:
            raise InputError(f"the problem has no {noun} {item!r}")
    return found


def indices(selection: Selection, names: Names, noun: str) -> IndexArray:
    if selection is None:
        return np.arange(names.count, dtype=np.int32)
    return np.array(places(selection, names.strings, noun), np.int32)


def ranging_of(result: Result) -> "Ranging":
    from asynplex.solver_core.analysis.ranging import Ranging

    if result.status is not Status.OPTIMAL:
        raise InputError(f"ranging needs an optimal result, and this one is {result.status}")
    return Ranging(
        to_program(result.problem), np.concatenate([result.basis.col_status, result.basis.row_status])
    )


def cost_ranges(problem: Problem, ranging: "Ranging", columns: IndexArray) -> FloatArray:
    ranges = ranging.costs(columns)
    return 0.0 - ranges[:, ::-1] if problem.maximize else ranges


def column_table(result: Result, ranging: "Ranging | None" = None, chosen: IndexArray | None = None) -> Table:
    """The fields of the `chosen` columns, or else of all."""
    problem = result.problem
    table = {
        "value": np.where(result.feasible, result.x, np.nan),
        "reduced_cost": np.where(result.status is Status.OPTIMAL, result.reduced_costs, np.nan),
        "basis": BASIS_WORDS[result.basis.col_status],
        "lower": problem.col_lower,
        "upper": problem.col_upper,
        "cost": problem.c,
    }
    columns = np.arange(len(problem.c), dtype=np.int32) if chosen is None else chosen
    table = {name: field[columns] for name, field in table.items()}
    if ranging is not None:
        table["least_cost"], table["greatest_cost"] = cost_ranges(problem, ranging, columns).T
    if result.status is Status.UNBOUNDED and result.ray is not None:
        table["ray"] = result.ray[columns]
    return table


def row_table(result: Result, ranging: "Ranging | None" = None, chosen: IndexArray | None = None) -> Table:
    problem, A = result.problem, matrix_of(result.problem)
    activity = np.bincount(A.index, A.value * np.repeat(result.x, np.diff(A.start)), A.rows)  # without SciPy
    table = {
        "activity": np.where(result.feasible, activity, np.nan),
        "dual": np.where(result.status is Status.OPTIMAL, result.row_duals, np.nan),
        "basis": BASIS_WORDS[result.basis.row_status],
        "lower": problem.row_lower,
        "upper": problem.row_upper,
    }
    rows = np.arange(A.rows, dtype=np.int32) if chosen is None else chosen
    table = {name: field[rows] for name, field in table.items()}
    if ranging is not None:
        table["rhs"] = ranging.ranged_bounds()[rows]
        table["least_rhs"], table["greatest_rhs"] = ranging.right_hand_sides(rows).T
    if result.status is Status.INFEASIBLE and result.ray is not None:
        table["ray"] = result.ray[rows]
    return table


def to_result(problem: Problem, program: LinearProgram, outcome: Outcome, stats: Stats) -> Result:
    """`program` is the problem in the solver's form."""
    columns, sense = len(problem.c), -1.0 if problem.maximize else 1.0
    vertex = with_forbidden(problem.c, sense, outcome.vertex)
    x, duals = with_sign(vertex.value, columns, 1.0), with_sign(vertex.reduced_cost, len(vertex.value), sense)
    if (proved := outcome.measures) is not None:
        objective = bound = sense * proved.objective + 0.0
    else:
        objective = float((problem.c * x).sum() + problem.offset)
        bound = sense * outcome.bound + 0.0
    fields = {
        "problem": problem,
        "status": outcome.status,
        "objective": objective,
        "x": x,
        "row_duals": duals[columns:],
        "reduced_costs": duals[:columns],
        "basis": basis_of(vertex.status, columns),
        "ray": outcome.ray,
        "feasible": outcome.feasible,
        "stats": stats,
        "primal_violation": proved.primal_violation if proved else largest_violation(program, x),
        "dual_violation": proved.dual_violation if proved else None,
        "gap": proved.gap if proved else None,
        "accuracy": ACCURACY.get(outcome.grade),
        "reason": outcome.reason,
        "bound": bound if proved or outcome.bound > -np.inf else None,
    }
    return from_fields(Result, fields)
