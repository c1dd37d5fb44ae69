"""Feasibility relaxation: the least that a problem's limits must move to make it feasible."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from asynplex.explaining.conflict import Conflict, search_for_conflict
from asynplex.explaining.report import Explanation, Report, Table, TableRow, format_exact, rows_to_show
from asynplex.explaining.solve_sequence import SolveSequence
from asynplex.result import Result
from asynplex.solver_core.analysis.elastic import ElasticProblem
from asynplex.solver_core.analysis.subsystem import with_bounds
from asynplex.solver_core.analysis.triplets import Mask
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import AMPLIFIED_ROUNDING, TOLERANCE
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.showing.escaping import for_terminal
from asynplex.solver_core.showing.terminal import counted
from asynplex.solver_core.status import Status

OUTWARDS = np.array([[-1.0], [1.0]])  # the directions that relax a lower and an upper limit
MAX_NAMES_IN_ERROR = 5
DIGITS = 15  # a new limit is first rounded to this many digits, so that 120 is not 119.99999999999999
# Relative amounts by which the limits move further, tried in turn.
SAFETY_MARGINS = (0.0, 1e-14, AMPLIFIED_ROUNDING, TOLERANCE)


class Move(NamedTuple):
    """The change of one limit of a row or a column, from `old` to `new`."""

    kind: Literal["row", "column"]
    name: str
    side: Literal["lower", "upper"]
    old: float
    new: float


@dataclass(frozen=True, eq=False, repr=False)
class Repair(Explanation):
    """A feasibility relaxation: `moves` that make the problem feasible.

    No other moves have a smaller `total` of weight times distance. `result` is the solve of the repaired
    problem, and `best` is whether it was shown that no other repair with this total gives a better objective.
    """

    moves: tuple[Move, ...]
    total: float
    best: bool
    result: Result

    @property
    def problem(self) -> Problem:
        """The original problem, with its limits moved."""
        return self.result.problem

    def __repr__(self) -> str:
        return f"<Repair: {counted(len(self.moves), 'move')}, total {self.total:.12g}>"

    def _report(self, in_full: bool) -> Report:
        if not self.moves:
            return ["The model is feasible as it stands."]
        shown = [self.moves[k] for k in rows_to_show([move.name for move in self.moves], in_full)]
        lines = [
            TableRow(
                [move.side, for_terminal(move.name) + (" (bound)" if move.kind == "column" else "")],
                [format_exact(move.old), "->", format_exact(move.new), f"({move.new - move.old:+.6g})"],
            )
            for move in shown
        ]
        is_weighted = self.total != math.fsum(abs(move.new - move.old) for move in self.moves)
        total = f"{'weighted ' * is_weighted}total of {self.total:.12g}"
        if self.result.status is Status.UNBOUNDED:
            outcome = "The model is then feasible, but unbounded."
        elif self.best:
            outcome = f"The objective is then {self.result.objective:.12g}. No repair as small does better."
        else:
            outcome = f"The objective is then {self.result.objective:.12g}. A repair as small may do better."
        return [
            f"The least repair moves {counted(len(self.moves), 'limit')}, by a {total}.",
            Table(TableRow(["side", "name"], ["move"]), lines, len(self.moves) - len(lines)),
            outcome,
        ]


class NoRepairError(InputError):
    """The error that is raised when the limits that may not move are in conflict among themselves."""

    conflict: Conflict


def search_for_repair(
    problem: Problem, weights: FloatArray, tolerance: float | None
) -> SolveSequence[Repair]:
    """Find the least repair. `weights[0]` and `weights[1]` weigh the lower and upper limits, by variable."""
    first = yield problem.replace(c=0.0), {}
    if first.status is Status.OPTIMAL and (result := (yield problem, {})).feasible:
        return Repair((), 0.0, True, result)
    weights = weights.copy()
    # A column with an infinite cost stays fixed.
    weights[:, np.flatnonzero(np.abs(problem.c) >= INFINITE)] = np.inf
    elastic = ElasticProblem(to_program(problem), weights)
    least = yield elastic.problem, {"basis": first.basis}  # that basis meets most limits already
    if least.status is Status.INFEASIBLE:
        yield from raise_no_repair(problem, weights >= INFINITE, tolerance)
    if least.status is Status.OPTIMAL:
        best = yield from optimise_objective(elastic, least)
        for found in (least,) if best is None or best is least else (best, least):
            if solved := (yield from solve_repaired(problem, elastic, found)):
                moves, total = moves_between(problem, solved.problem, weights)
                return Repair(moves, total, found is best, solved)
    raise ArithmeticError("no repair could be proved, because of numerical difficulties")


def raise_no_repair(problem: Problem, is_kept: Mask, tolerance: float | None) -> SolveSequence[None]:
    """Raise `NoRepairError`, if a conflict can be found among the limits that may not move."""
    kept = with_bounds(problem, *np.where(is_kept, limits_of(problem), OUTWARDS * np.inf))
    result = yield kept, {}
    if result.status is not Status.INFEASIBLE:
        return
    if conflict := (yield from search_for_conflict(kept, tolerance, result.ray)):
        names = [*conflict.rows, *conflict.columns]
        listed = ", ".join(map(repr, names[:MAX_NAMES_IN_ERROR]))
        if len(names) > MAX_NAMES_IN_ERROR:
            listed += f" and {len(names) - MAX_NAMES_IN_ERROR:,} more"
        error = NoRepairError(f"there is no repair, since limits that may not move are in conflict: {listed}")
        error.conflict = conflict
        raise error


def optimise_objective(elastic: ElasticProblem, least: Result) -> SolveSequence[Result | None]:
    """Find the least repair that has the best objective. If the objective is unbounded, return `least`."""
    prices = np.concatenate([least.reduced_costs, least.row_duals])
    # If weights differ widely, a true price can fall below the first tolerance.
    for zero_tolerance in (AMPLIFIED_ROUNDING, 0.0):
        result = yield elastic.optimal_face(least.basis, prices, zero_tolerance), {"basis": least.basis}
        if result.feasible and result.ray is not None and not result.ray[elastic.columns :].any():
            return least
        total = math.fsum(elastic.problem.c * result.x)
        if result.status is Status.OPTIMAL and total <= least.objective * (1.0 + AMPLIFIED_ROUNDING):
            return result
    return None


def solve_repaired(problem: Problem, elastic: ElasticProblem, found: Result) -> SolveSequence[Result | None]:
    """Solve the problem with its limits moved.

    Rounding the new limits may leave it slightly infeasible, so they are moved further until it is not.
    """
    limits = limits_of(problem)
    cleaned = elastic.distances(elastic.without_negligible_moves(found.x))
    distances = elastic.distances(found.x)
    rounded = limits + OUTWARDS * cleaned
    rounded[cleaned > 0.0] = [float(f"{limit:.{DIGITS}g}") for limit in rounded[cleaned > 0.0]]
    sizes = np.where(distances > 0.0, np.abs(limits) + distances, 0.0)
    basis = elastic.original_basis(found.basis)
    for new in (rounded, *(limits + OUTWARDS * (distances + margin * sizes) for margin in SAFETY_MARGINS)):
        result = yield with_bounds(problem, *new), {"basis": basis}
        if result.status in (Status.OPTIMAL, Status.UNBOUNDED):
            return result
    return None


def limits_of(problem: Problem) -> FloatArray:
    return np.block([[problem.col_lower, problem.row_lower], [problem.col_upper, problem.row_upper]])


def moves_between(problem: Problem, repaired: Problem, weights: FloatArray) -> tuple[tuple[Move, ...], float]:
    """The moves from one problem's limits to the other's, costliest first, and their total cost."""
    old, new, n = limits_of(problem), limits_of(repaired), len(problem.c)
    moved = np.nonzero(old != new)
    prices = weights[moved] * np.abs(new[moved] - old[moved])
    moves = []
    for side, j in np.transpose(moved)[np.argsort(-prices, kind="stable")].tolist():
        name = problem.col_names[j] if j < n else problem.row_names[j - n]
        ends = float(old[side, j]), float(new[side, j])
        moves.append(Move("column" if j < n else "row", name, "upper" if side else "lower", *ends))
    return tuple(moves), math.fsum(prices)
