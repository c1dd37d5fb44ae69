"""A CVXPY solver. Importing this module registers it: `problem.solve(solver="ASYNPLEX")`."""

from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from asynplex.adapters.conflicts import ModelConflict, find_model_conflict
from asynplex.adapters.cvxpy_model import Reduction, translate
from asynplex.adapters.scipy_options import METHODS
from asynplex.adapters.settings import settings_from
from asynplex.adapters.warm_starts import LastSolve, solve_from
from asynplex.result import Result
from asynplex.solver_core.status import Status

__all__ = ["Asynplex", "find_conflict"]

STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.TIME_LIMIT: settings.USER_LIMIT,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.OBJECTIVE_LIMIT: settings.USER_LIMIT,
    Status.NUMERICAL_ERROR: settings.SOLVER_ERROR,
}
CVXPY_OPTIONS = ("use_quad_obj",)  # meant for CVXPY's own reductions, yet handed on to every solver
NESTED_OPTIONS = ("highs_options", "scipy_options")  # dicts, for names that CVXPY's `solve` has taken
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

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a problem's compiled form and its last result for as long as the solver is equal."""
        return isinstance(other, Asynplex) and type(other) is type(self) and other.options == self.options

    def __hash__(self) -> int:
        return hash(type(self))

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
        nested = [with_own_method_name(given.pop(name)) for name in NESTED_OPTIONS if name in given]
        chosen = settings_from(self.options, *nested, given)
        problem, basis = translate(data), None
        keys = np.arange(len(problem.row_lower)), np.arange(len(problem.c))
        if warm_start and self.name() in cache:
            problem, basis = cache[self.name()].resume(problem, *keys)
        with chosen.logging(bool(verbose)):
            result = solve_from(problem, basis, chosen.options)
        cache[self.name()] = LastSolve(result, *keys)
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


def with_own_method_name(options: dict[str, Any]) -> dict[str, Any]:
    """The options, with our name for the method in place of one of `linprog`'s."""
    method = options.get("method")
    return options | {"method": METHODS[method]} if method in METHODS else options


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


def register() -> None:
    """Add the solver to CVXPY's tables. It comes last, since they are in order of preference."""
    solver = Asynplex()
    defines.SOLVER_MAP_CONIC[solver.name()] = solver
    for names in (defines.CONIC_SOLVERS, defines.INSTALLED_SOLVERS, defines.INSTALLED_CONIC_SOLVERS):
        names.append(solver.name())


register()
