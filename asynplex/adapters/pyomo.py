"""A persistent Pyomo solver. Importing this module registers it: `SolverFactory("asynplex")`."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from io import StringIO
from typing import Any

from pyomo.common.config import ConfigValue
from pyomo.common.gc_manager import PauseGC
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, PersistentSolverBase
from pyomo.contrib.solver.common.config import PersistentBranchAndBoundConfig, TextIO_or_Logger
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import (
    Results,
    SolutionStatus,
    TerminationCondition,
    legacy_solver_status_map,
    legacy_termination_condition_map,
)
from pyomo.core import Constraint, Objective, maximize, minimize
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import SolverResults

from asynplex import __version__
from asynplex.adapters.conflicts import ModelConflict, Origin, find_model_conflict
from asynplex.adapters.pyomo_model import Translation
from asynplex.adapters.pyomo_solution import ResultLoader
from asynplex.adapters.settings import settings_from
from asynplex.adapters.warm_starts import LastSolve, basis_near, solve_from
from asynplex.options import Options
from asynplex.result import Result, has_answer
from asynplex.solver_core.status import Status

__all__ = ["Asynplex", "find_conflict"]

CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.OBJECTIVE_LIMIT: TerminationCondition.objectiveLimit,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}
WARM_START = """By default, a model that this solver has solved starts from its last basis. If True, any other
model starts from the values of its variables. If False, every solve starts afresh."""


class Clock:
    """The time since a call of `solve` began, with Pyomo's `timer` for its steps."""

    def __init__(self, timer: Any) -> None:
        self.started, self.timer = datetime.now(UTC), timer or HierarchicalTimer()

    @contextmanager
    def timing(self, step: str) -> Iterator[None]:
        self.timer.start(step)
        try:
            yield
        finally:
            self.timer.stop(step)

    def timing_info(self) -> dict[str, Any]:
        seconds = (datetime.now(UTC) - self.started).total_seconds()
        return {"start_timestamp": self.started, "wall_time": seconds, "timer": self.timer}


def options_in(config: Any) -> list[dict[str, Any]]:
    return [{"time_limit": config.time_limit, "threads": config.threads}, dict(config.solver_options.items())]


def status_of(result: Result) -> SolutionStatus:
    if result.status == Status.OPTIMAL:
        return SolutionStatus.optimal
    return SolutionStatus.feasible if has_answer(result) else SolutionStatus.noSolution


class Asynplex(PersistentSolverBase):
    """The Pyomo solver. It takes the options of `asynplex.solve`, and refuses integer variables.

    It keeps the last model that it solved. Solving that again translates only what has changed.
    """

    CONFIG = PersistentBranchAndBoundConfig()  # it has the gaps that a script for another solver may set
    CONFIG.declare("warmstart", ConfigValue(default=None, domain=bool, description=WARM_START))

    _translation: Translation | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts with no model, since a translation knows each variable by its address."""
        return vars(self) | {"_translation": None}

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(self, model: Any, **keywords: Any) -> Results:
        config, log = self.config(value=keywords, preserve_implicit=True), StringIO()
        settings, clock = settings_from(*options_in(config)), Clock(config.timer)
        with settings.logging(config.tee, log):
            loader = self._solve(model, settings.options, config.auto_updates, config.warmstart, clock)
        results, result = Results(), loader.result
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        results.termination_condition, results.solution_status = CONDITIONS[result.status], status_of(result)
        results.incumbent_objective, results.objective_bound = loader.objective_and_bound()
        results.extra_info.iterations = result.stats.iterations
        results.extra_info.barrier_iterations = result.stats.barrier_iterations
        results.timing_info = clock.timing_info()
        results.solution_loader = loader
        loader.finish(config.raise_exception_on_nonoptimal_result, config.load_solutions)
        return results

    def _solve(
        self, model: Any, options: Options, auto_updates: Any, warmstart: bool | None, clock: Clock
    ) -> ResultLoader:
        StaleFlagManager.mark_all_as_stale()
        translation = self._translation  # read once, since another thread may be solving another model
        with clock.timing("translate"), PauseGC():
            if translation is not None and translation.model is model:
                translation.update(auto_updates)
            else:
                translation = self._translation = Translation(model)
            problem, layout, basis = translation.problem(), translation.layout, None
            if translation.last_solve is not None and warmstart is not False:
                problem, basis = translation.last_solve.resume(problem, layout.row_keys, layout.col_keys)
            elif warmstart:
                basis = basis_near(problem, [variable.value for variable in layout.variables])
        with clock.timing("solve"):
            result = solve_from(problem, basis, options)
        translation.last_solve = LastSolve(result, layout.row_keys, layout.col_keys)
        return ResultLoader(translation, result)

    @property
    def _instance(self) -> Translation:
        if self._translation is None:
            raise RuntimeError("the solver has no model yet; call set_instance or solve first")
        return self._translation

    def set_instance(self, model: Any) -> None:
        with PauseGC():
            self._translation = Translation(model)

    def set_objective(self, obj: Any) -> None:
        self._instance.set_objective(obj)

    def add_constraints(self, cons: Iterable[Any]) -> None:
        self._instance.add_constraints(cons)

    def remove_constraints(self, cons: Iterable[Any]) -> None:
        self._instance.remove_constraints(cons)

    def add_block(self, block: Any) -> None:
        self.add_constraints(block.component_data_objects(Constraint, active=True))
        for objective in block.component_data_objects(Objective, active=True):
            self.set_objective(objective)

    def remove_block(self, block: Any) -> None:
        self.remove_constraints(
            c for c in block.component_data_objects(Constraint) if c in self._instance.rows
        )

    def update_variables(self, variables: Iterable[Any]) -> None:
        """Every solve reads the bounds afresh, so only the values that were substituted need this."""
        self._instance.update_values()

    def update_parameters(self) -> None:
        self._instance.update_values()


class LegacyAsynplex(LegacySolverWrapper, Asynplex):
    """The solver that `pyomo.environ.SolverFactory` makes.

    It has its own `solve`. That of Pyomo's wrapper refuses `warmstart` and `logfile`, leaves out slacks,
    keeps one call's options for the next, and takes longer than a small re-solve.
    """

    def __init__(self, solver_io: str | None = None, manage_env: bool = False, **keywords: Any) -> None:
        """The two named arguments say how Pyomo is to reach Gurobi, and mean nothing here."""
        super().__init__(**keywords)

    def warm_start_capable(self) -> bool:
        return True

    def solve(  # type: ignore[override]
        self,
        model: Any,
        tee: Any = False,
        load_solutions: bool = True,
        logfile: str | None = None,
        solnfile: str | None = None,
        timelimit: float | None = None,
        report_timing: bool = False,
        solver_io: str | None = None,
        suffixes: Iterable[str] | None = None,
        options: Mapping[str, Any] | None = None,
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
        raise_exception_on_nonoptimal_result: bool = False,
        solver_options: Mapping[str, Any] | None = None,
        writer_config: Mapping[str, Any] | None = None,
        *,
        warmstart: bool | None = None,
    ) -> Any:
        """Solve, with options that hold for this call only. Arguments about model files have no effect."""
        config, clock = self.config, Clock(self.config.timer)
        named = {"log_file": logfile} | ({} if timelimit is None else {"time_limit": timelimit})
        settings = settings_from(*options_in(config), named, options or {}, solver_options or {})
        with settings.logging(TextIO_or_Logger(tee or False)):
            warmstart = config.warmstart if warmstart is None else warmstart
            loader = self._solve(model, settings.options, config.auto_updates, warmstart, clock)
        results = legacy_results(loader)
        loader.finish(raise_exception_on_nonoptimal_result, load_solutions)
        if not load_solutions and has_answer(loader.result):
            loader.store_in(results, suffixes or ())
        results.timing_info = clock.timing_info()
        if report_timing:
            print(clock.timer)
        return results


def legacy_results(loader: ResultLoader) -> Any:
    results, condition, problem = SolverResults(), CONDITIONS[loader.result.status], loader.result.problem
    results._smap_id = None
    solver, summary = results.solver.add(), results.problem.add()
    solver.status, solver.termination_message = legacy_solver_status_map[condition], str(condition)
    solver.termination_condition = legacy_termination_condition_map[condition]
    summary.number_of_constraints, summary.number_of_variables = len(problem.row_lower), len(problem.c)
    summary.number_of_objectives = int(loader.has_objective)
    if loader.has_objective:
        found = loader.objective_and_bound()
        summary.sense = maximize if problem.maximize else minimize
        summary.lower_bound, summary.upper_bound = found if problem.maximize else found[::-1]
    return results


def find_conflict(
    model: Any, time_limit: float | None = None, *, tolerance: float | None = None
) -> ModelConflict:
    """Run `asynplex.find_conflict` on the model's own objects. A fixed variable's value is its bounds."""
    with PauseGC():
        translation = Translation(model)
        problem = translation.problem()
    constraints, variables = translation.layout.constraints, translation.layout.variables
    return find_model_conflict(
        problem,
        lambda i: Origin(constraints[i].name, constraints[i]),
        lambda j: Origin(variables[j].name, variables[j]),
        time_limit,
        tolerance,
    )


SolverFactory.register("asynplex", doc="The ASYNPLEX parallel revised simplex solver")(
    Asynplex, LegacyAsynplex
)
