"""Copies a result's values into a Pyomo model."""

from collections.abc import Callable, Iterable
from itertools import compress
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
    NoSolutionError,
)
from pyomo.core import NumericLabeler, SymbolMap
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus

from asynplex.adapters.pyomo_model import Translation
from asynplex.result import Result, has_answer
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.status import Status


class ResultLoader(SolutionLoader):
    """The solution loader. It stays valid when the model is changed or solved again."""

    def __init__(self, translation: Translation, result: Result) -> None:
        self._pyomo_model, self.has_objective = translation.model, translation.objective is not None
        self.constraints, self.variables = translation.layout.constraints, translation.layout.variables
        self.is_free = [not variable.fixed for variable in self.variables]
        self.result = result
        self.is_optimal = result.status == Status.OPTIMAL

    def get_number_of_solutions(self) -> int:
        return int(has_answer(self.result))

    def objective_and_bound(self) -> tuple[float | None, float | None]:
        if not self.has_objective:
            return None, None
        return self.result.objective if has_answer(self.result) else None, self.result.bound

    def point(self) -> FloatArray:
        if not has_answer(self.result):
            raise NoSolutionError(
                f"The solver does not currently have a valid solution: it ended as {self.result.status}"
            )
        return self.result.x

    def with_free_variables(self, values: FloatArray) -> Iterable[tuple[Any, float]]:
        return compress(zip(self.variables, values.tolist(), strict=True), self.is_free)

    def by_variable(self, values: FloatArray, wanted: Iterable[Any] | None) -> Any:
        found = ComponentMap(self.with_free_variables(values))
        return found if wanted is None else ComponentMap((v, found[v]) for v in wanted if v in found)

    def by_constraint(self, values: FloatArray, wanted: Iterable[Any] | None) -> dict[Any, float]:
        found = dict(zip(self.constraints, values.tolist(), strict=True))
        return found if wanted is None else {constraint: found[constraint] for constraint in wanted}

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self.by_variable(self.point(), vars_to_load)

    def load_vars(self, vars_to_load: Iterable[Any] | None = None) -> None:
        if vars_to_load is None:  # a ComponentMap is slow to fill
            values = self.with_free_variables(self.point())
        else:
            values = self.get_vars(vars_to_load).items()
        for variable, value in values:
            variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if not self.is_optimal:
            raise NoReducedCostsError
        return self.by_variable(self.result.reduced_costs, vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if not self.is_optimal:
            raise NoDualsError
        return self.by_constraint(self.result.row_duals, cons_to_load)

    def get_slacks(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        """Each constraint's bound less its body. A range uses its further bound, as with Pyomo's Gurobi."""
        problem = self.result.problem
        activities = problem.A @ self.point()
        below, above = problem.row_lower - activities, problem.row_upper - activities
        uses_upper = np.isinf(below) | (np.isfinite(above) & (above > -below))
        return self.by_constraint(np.where(uses_upper, above, below), cons_to_load)

    def suffix_getters(self) -> dict[str, Callable[[], Any]]:
        """For each suffix that the result has values for, the method that gives them."""
        duals = {"dual": self.get_duals, "rc": self.get_reduced_costs} if self.is_optimal else {}
        return {**duals, "slack": self.get_slacks} if has_answer(self.result) else {}

    def load_import_suffixes(self) -> None:
        suffixes = self._collect_and_clear_import_suffixes()  # so that nothing is left from an earlier solve
        for name, get in self.suffix_getters().items():
            if name in suffixes:
                suffixes[name].update(get())

    def finish(self, must_be_optimal: bool, must_load: bool) -> None:
        """Load the solution if that is asked for, or raise the error that Pyomo's solvers do."""
        if must_be_optimal and not self.is_optimal:
            raise NoOptimalSolutionError
        if must_load:
            if not has_answer(self.result):
                raise NoFeasibleSolutionError(
                    f"the solve ended as {self.result.status}, with no solution to load; "
                    "pass load_solutions=False to read the termination condition instead"
                )
            self.load_solution()

    def store_in(self, legacy_results: Any, suffixes: Iterable[str]) -> None:
        """Add the solution for `model.solutions.load_from`, with these suffixes and the model's own."""
        solution, symbols = Solution(), SymbolMap(NumericLabeler("x"))
        solution.status = SolutionStatus.optimal if self.is_optimal else SolutionStatus.stoppedByLimit
        solution.gap = None if self.result.bound is None else abs(self.result.objective - self.result.bound)
        wanted = {"value", *suffixes, *dict(active_import_suffix_generator(self._pyomo_model))}
        for name, get in {"value": self.get_vars, **self.suffix_getters()}.items():
            if name in wanted:
                table = solution.variable if name in ("value", "rc") else solution.constraint
                for item, value in get().items():
                    table.setdefault(symbols.getSymbol(item), {})[name.capitalize()] = value
        legacy_results.solution.insert(solution)
        legacy_results._smap, legacy_results._smap_id = symbols, id(symbols)
