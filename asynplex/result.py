"""What a solve returns, in the user's units and sense."""

from dataclasses import dataclass

from asynplex.solver_core.arrays import FloatArray
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solver_core.strategy.epoch import Outcome


@dataclass(frozen=True)
class Stats:
    iterations: int  # pivots and bound flips
    unattractive: int  # candidates rejected after their FTRAN
    refused_offers: int
    inverts: int  # by the invert actor
    epochs: int  # runs of the actors from a fresh factorisation
    lost_hosts: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Result:
    """Whatever the status, the vectors belong to `basis`, the last one reached."""

    status: Status
    objective: float
    x: FloatArray
    row_duals: FloatArray
    reduced_costs: FloatArray
    basis: Basis
    ray: FloatArray | None
    feasible: bool
    stats: Stats


def to_result(problem: Problem, outcome: Outcome, stats: Stats) -> Result:
    columns, vertex = len(problem.c), outcome.vertex
    x = vertex.value[:columns]
    duals = 0.0 - vertex.reduced_cost if problem.maximize else vertex.reduced_cost + 0.0  # no negative zeros
    return Result(
        status=outcome.status,
        objective=float(problem.c @ x + problem.offset),
        x=x,
        row_duals=duals[columns:],
        reduced_costs=duals[:columns],
        basis=Basis(vertex.status[:columns], vertex.status[columns:]),
        ray=outcome.ray,
        feasible=outcome.feasible,
        stats=stats,
    )
