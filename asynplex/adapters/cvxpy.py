"""A CVXPY solver: `problem.solve(solver=Asynplex())`."""

from typing import Any

from cvxpy import settings
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from asynplex.adapters.conflicts import ModelConflict, find_model_conflict
from asynplex.adapters.cvxpy_model import Reduction, translate
from asynplex.adapters.settings import settings_from
from asynplex.result import Result
from asynplex.solver_core.status import Status
from asynplex.solving import solve_sync

__all__ = ["Asynplex", "find_conflict"]

STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.TIME_LIMIT: settings.USER_LIMIT,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.NUMERICAL_ERROR: settings.SOLVER_ERROR,
}
CVXPY_OPTIONS = ("use_quad_obj",)  # meant for CVXPY's own reductions, yet handed on to every solver
CITATION = """@article{hall1998asynplex,
  author = {Hall, J. A. J. and McKinnon, K. I. M.},
  title = {{ASYNPLEX}, an asynchronous parallel revised simplex algorithm},
  year = {1998}
}"""


class Asynplex(ConicSolver):
    """The CVXPY solver.

    It takes the options of `asynplex.solve`, and keywords of CVXPY's `solve` override them.
    """

    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "ASYNPLEX"

    def import_solver(self) -> None:
        """Do nothing, since asynplex is imported already."""

    def cite(self, data: object) -> str:
        return CITATION

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Result:
        cache = {} if solver_cache is None else solver_cache
        given = {name: value for name, value in solver_opts.items() if name not in CVXPY_OPTIONS}
        start = {"basis": cache.get(self.name()) if warm_start else None}
        result = solve_sync(translate(data), **settings_from(start, self.options, given))
        cache[self.name()] = result.basis
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status, stats = STATUSES[solution.status], solution.stats
        attributes = {
            settings.SOLVE_TIME: stats.seconds,
            settings.NUM_ITERS: stats.iterations,
            settings.EXTRA_STATS: solution,
        }
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        # At a limit the last duals go with the last point. Otherwise CVXPY would keep an earlier solve's.
        multipliers = solution.row_duals if status in settings.SOLUTION_PRESENT else None
        if solution.status == Status.INFEASIBLE:
            multipliers = solution.ray
        duals = {} if multipliers is None else get_dual_values(-multipliers, extract_dual_value, constraints)
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, attributes, duals)
        objective = solution.objective + inverse_data[settings.OFFSET]
        return Solution(status, objective, {inverse_data[self.VAR_ID]: solution.x.copy()}, duals, attributes)


class BoundsAsRows(Asynplex):
    """A variant for which CVXPY states bounds as rows.

    Given bounds, CVXPY derives more for its own auxiliary variables, and a conflict would name those in place
    of the user's.
    """

    BOUNDED_VARIABLES = False


def find_conflict(
    problem: Any, time_limit: float | None = None, *, tolerance: float | None = None
) -> ModelConflict:
    """Run `asynplex.find_conflict`, and give the members as the problem's own constraints and variables."""
    reduction = Reduction(problem, BoundsAsRows())
    return find_model_conflict(
        reduction.problem, reduction.row, reduction.column, time_limit, tolerance, reduction.background
    )
