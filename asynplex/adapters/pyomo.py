"""A Pyomo solver. Importing this module registers it: `SolverFactory("asynplex")`."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import (
    Results,
    SolutionStatus,
    TerminationCondition,
    get_infeasible_results,
)
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.contrib.solver.common.util import (
    IncompatibleModelError,
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
)
from pyomo.core import Constraint, maximize
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn.plugins.standard_form import BoundType, LinearStandardFormCompiler, StandardFormFormat

from asynplex import __version__
from asynplex.result import Result, has_answer
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving import solve_sync

__all__ = ["Asynplex"]

CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}


class Asynplex(SolverBase):
    """Takes the options of `asynplex.solve` as solver options. Integer variables are refused."""

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(self, model: Any, **keywords: Any) -> Results:
        started = datetime.now(UTC)
        config = self.config(value=keywords, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        try:
            # This form gives a range two rows, each with its exact bound.
            compiler = LinearStandardFormCompiler()
            form = compiler.write(model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None)
        except InfeasibleConstraintException as error:
            return get_infeasible_results(model, self, config, str(error))
        options = {"time_limit": config.time_limit, "workers": config.threads or 1}
        result = solve_sync(translate(form), **options | dict(config.solver_options.items()))
        optimal = result.status == Status.OPTIMAL
        solved = has_answer(result)

        results = Results()
        results.solver_name, results.solver_version, results.solver_config = self.name, self.version(), config
        results.termination_condition = CONDITIONS[result.status]
        results.extra_info.iterations = result.stats.iterations
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = (datetime.now(UTC) - started).total_seconds()
        if solved:
            results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
            results.solution_loader = Loader(model, form, result)
            results.incumbent_objective = result.objective
            results.objective_bound = result.objective if optimal else None
        else:
            results.solution_loader = NoSolutionSolutionLoader(model, f"the solve ended as {result.status}")
        if config.raise_exception_on_nonoptimal_result and not optimal:
            raise NoOptimalSolutionError
        if config.load_solutions:
            if not solved:
                raise NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results


def translate(form: Any) -> Problem:
    if len(form.objectives) > 1:
        raise IncompatibleModelError(f"asynplex takes one active objective, not {len(form.objectives)}")
    for variable in form.columns:
        if not variable.is_continuous():
            advice = "TransformationFactory('core.relax_integer_vars') relaxes them"
            raise IncompatibleModelError(
                f"asynplex takes no discrete variables like {variable.name}; {advice}"
            )
    kinds = np.array([kind for _, kind in form.rows], int)
    # A missing bound is None, which becomes NaN.
    bounds = np.array([variable.bounds for variable in form.columns], float).reshape(-1, 2)
    col_lower, col_upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
    return Problem(
        form.c.toarray().sum(axis=0),
        form.A,
        np.where(kinds == BoundType.UPPER, -np.inf, form.rhs),
        np.where(kinds == BoundType.LOWER, np.inf, form.rhs),
        col_lower,
        col_upper,
        maximize=any(objective.sense == maximize for objective in form.objectives),
        offset=sum(form.c_offset),
    )


class Loader(SolutionLoader):
    def __init__(self, model: Any, form: Any, result: Result) -> None:
        self._pyomo_model = model
        self.form = form
        self.result = result

    def get_number_of_solutions(self) -> int:
        return 1

    def by_variable(self, values: Any, wanted: Iterable[Any] | None) -> Any:
        found = ComponentMap(zip(self.form.columns, values.tolist(), strict=True))
        return found if wanted is None else ComponentMap((v, found[v]) for v in wanted if v in found)

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self.by_variable(self.result.x, vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if self.result.status != Status.OPTIMAL:
            raise NoReducedCostsError
        return self.by_variable(self.result.reduced_costs, vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if self.result.status != Status.OPTIMAL:
            raise NoDualsError
        # The compiler drops constraints that cannot bind.
        duals = dict.fromkeys(self._pyomo_model.component_data_objects(Constraint, active=True), 0.0)
        for (constraint, _), dual in zip(self.form.rows, self.result.row_duals.tolist(), strict=True):
            duals[constraint] = duals.get(constraint, 0.0) + dual
        return (
            duals if cons_to_load is None else {constraint: duals[constraint] for constraint in cons_to_load}
        )


SolverFactory.register("asynplex", doc="The ASYNPLEX parallel revised simplex solver")(Asynplex)
