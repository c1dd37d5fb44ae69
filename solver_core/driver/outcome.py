"""How a solve ended, in its LP's own units."""

import math

from asynplex.solver_core.form.records import record
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.status import Status
from asynplex.solver_core.verification.feasibility import nearly_feasible
from asynplex.solver_core.verification.optimality import OptimumCheck
from asynplex.solver_core.verification.tolerances import Grade


@record
class Measures:
    """What the check of an optimum measured."""

    objective: float  # from more digits than the vertex holds
    primal_violation: float
    dual_violation: float
    gap: float


@record
class Outcome:
    """A status with its evidence. Of two, the better has the higher `grade`, or else the smaller `error`."""

    status: Status
    vertex: Vertex
    feasible: bool
    grade: Grade = Grade.NONE
    ray: FloatArray | None = None
    measures: Measures | None = None
    error: float = math.inf
    has_converged: bool = False  # whether that error in the objective is within the tolerance
    reason: str | None = None  # for a numerical error
    bound: float = -math.inf  # that no objective is below, for a solve that ended without a verdict


def better(best: Outcome | None, new: Outcome) -> Outcome | None:
    """A ray that leaves room for a feasible point is only MARGINAL, so it never overrules such a point."""
    is_better = new.grade and (best is None or (new.grade, -new.error) > (best.grade, -best.error))
    return new if is_better else best


def has_wide_gap(outcome: Outcome, tolerance: float) -> bool:
    """Whether an optimum's duality gap is small only beside the terms of its objectives."""
    measures = outcome.measures
    return measures is not None and measures.gap > tolerance * (1.0 + abs(measures.objective))


def optimum(status: StatusArray, check: OptimumCheck) -> Outcome:
    primal, dual = check.primal, check.dual
    vertex = Vertex(status, primal.value, dual.reduced_cost)
    measures = Measures(primal.objective, primal.absolute, dual.absolute, dual.gap)
    return Outcome(
        Status.OPTIMAL, vertex, True, check.grade, None, measures, check.error, check.has_converged
    )


def no_verdict(program: LinearProgram, status: Status, vertex: Vertex, reason: str | None = None) -> Outcome:
    feasible = nearly_feasible(program, vertex)
    return Outcome(status, feasible or vertex, feasible is not None, reason=reason)
