"""A Pyomo solver. Importing this module registers it: `SolverFactory("asynplex")`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import compress
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
)
from pyomo.core.staleflag import StaleFlagManager

from asynplex import __version__
from asynplex.adapters.conflicts import ModelConflict, Origin, find_model_conflict
from asynplex.adapters.pyomo_model import Translation
from asynplex.adapters.settings import settings_from
from asynplex.result import Result, has_answer
from asynplex.solver_core.status import Status
from asynplex.solving import solve_sync

__all__ = ["Asynplex", "find_conflict"]

CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}


class Asynplex(SolverBase):
    """The Pyomo solver. It takes the options of `asynplex.solve`, and refuses integer variables."""

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(self, model: Any, **keywords: Any) -> Results:
        started = datetime.now(UTC)
        config = self.config(value=keywords, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        settings = settings_from(
            {"time_limit": config.time_limit, "threads": config.threads}, dict(config.solver_options.items())
        )
        timer = config.timer or HierarchicalTimer()
        with timed(timer, "translate"):
            translation = Translation(model)
        with timed(timer, "solve"):
            result = solve_sync(translation.problem, **settings)
        optimal = result.status == Status.OPTIMAL
        solved = has_answer(result)

        results = Results()
        results.solver_name, results.solver_version, results.solver_config = self.name, self.version(), config
        results.termination_condition = CONDITIONS[result.status]
        results.extra_info.iterations = result.stats.iterations
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = (datetime.now(UTC) - started).total_seconds()
        results.timing_info.timer = timer
        if solved:
            results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
            results.solution_loader = ResultLoader(
                model, translation, result, isinstance(self, LegacySolverWrapper)
            )
            results.incumbent_objective = result.objective
            results.objective_bound = result.objective if optimal else None
        else:
            results.solution_loader = NoSolutionSolutionLoader(model, f"the solve ended as {result.status}")
        if config.raise_exception_on_nonoptimal_result and not optimal:
            raise NoOptimalSolutionError
        if config.load_solutions:
            if not solved:
                raise NoFeasibleSolutionError(
                    f"the solve ended as {result.status}, with no solution to load; "
                    "pass load_solutions=False to read the termination condition instead"
                )
            results.solution_loader.load_solution()
        return results


def find_conflict(
    model: Any, time_limit: float | None = None, *, tolerance: float | None = None
) -> ModelConflict:
    """Run `asynplex.find_conflict` on the model's own objects. A fixed variable's value is its bounds."""
    translation = Translation(model)
    constraints, variables = translation.constraints, translation.variables
    return find_model_conflict(
        translation.problem,
        lambda i: Origin(constraints[i].name, constraints[i]),
        lambda j: Origin(variables[j].name, variables[j]),
        time_limit,
        tolerance,
    )


@contextmanager
def timed(timer: Any, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


class ResultLoader(SolutionLoader):
    """The solution loader, which copies a result's values into a Pyomo model.

    Only an optimum has duals. Pyomo's legacy interface asks for them regardless, and then gets empty maps.
    """

    def __init__(self, model: Any, translation: Translation, result: Result, is_legacy: bool) -> None:
        self._pyomo_model = model
        self.constraints, self.variables = translation.constraints, translation.variables
        self.is_free = [not variable.fixed for variable in self.variables]
        self.result = result
        self.is_optimal, self.is_legacy = result.status == Status.OPTIMAL, is_legacy

    def get_number_of_solutions(self) -> int:
        return 1

    def by_variable(self, values: Any, wanted: Iterable[Any] | None) -> Any:
        found = ComponentMap(compress(zip(self.variables, values.tolist(), strict=True), self.is_free))
        return found if wanted is None else ComponentMap((v, found[v]) for v in wanted if v in found)

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self.by_variable(self.result.x, vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if not self.is_optimal and not self.is_legacy:
            raise NoReducedCostsError
        return self.by_variable(self.result.reduced_costs, vars_to_load if self.is_optimal else ())

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if not self.is_optimal:
            if self.is_legacy:
                return {}
            raise NoDualsError
        duals = dict(zip(self.constraints, self.result.row_duals.tolist(), strict=True))
        return duals if cons_to_load is None else {row: duals[row] for row in cons_to_load}

    def load_import_suffixes(self) -> None:
        if self.is_optimal:
            super().load_import_suffixes()
        else:
            self._collect_and_clear_import_suffixes()  # so that none is left from an earlier solve


SolverFactory.register("asynplex", doc="The ASYNPLEX parallel revised simplex solver")(Asynplex)
