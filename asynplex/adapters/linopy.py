"""A linopy solver. Importing this module registers it: `model.solve("asynplex")`."""

from functools import wraps
from pathlib import Path
from typing import Any

import numpy as np
from linopy import Model, constants, solvers
from linopy.common import format_coord
from scipy.sparse import csr_array

from asynplex.adapters.building import build
from asynplex.adapters.conflicts import ModelConflict, Origin, find_model_conflict
from asynplex.adapters.linopy_basis import read_labelled_basis, write_labelled_basis
from asynplex.adapters.settings import settings_from
from asynplex.adapters.warm_starts import LastSolve, solve_from
from asynplex.explaining.calls import find_conflict_sync
from asynplex.result import Result, has_answer
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import names_of
from asynplex.solver_core.status import Status

__all__ = ["Asynplex", "find_conflict"]

NAME = "asynplex"


class Translation:
    """A linopy model as a `problem`, whose rows and columns have the labels `row_labels` and `col_labels`."""

    def __init__(self, model: Any) -> None:
        self.model, matrices = model, model.matrices
        self.row_labels, self.col_labels = matrices.clabels, matrices.vlabels
        for j in np.flatnonzero(matrices.vtypes != "C")[:1]:
            advice = "model.variables.relax() relaxes integers"
            raise InputError(f"asynplex takes no discrete variables like {self.column(j).name}; {advice}")
        if model.variables.sos or model.indicator_constraints:
            raise InputError("asynplex takes no special ordered sets or indicator constraints")
        sense, b = matrices.sense, matrices.b
        self.problem = build(
            matrices.c,
            csr_array((0, len(self.col_labels))) if matrices.A is None else matrices.A,
            (np.where(sense == "<", -np.inf, b), np.where(sense == ">", np.inf, b)),
            (matrices.lb, matrices.ub),
            lambda i: self.row(i).name,
            lambda j: self.column(j).name,
            maximize=model.objective.sense == "max",
        )

    def row(self, i: int) -> Origin:
        return origin_of(self.model.constraints, self.row_labels[i])

    def column(self, j: int) -> Origin:
        return origin_of(self.model.variables, self.col_labels[j])


def origin_of(container: Any, label: int) -> Origin:
    name, coordinates = container.get_label_position(int(label))
    return Origin(name + format_coord(coordinates), container[name], coordinates)


class Asynplex(solvers.Solver[None]):
    """The linopy solver.

    It takes the options of `asynplex.solve`, and leaves the result in `model.solver_model`.
    """

    display_name = "asynplex"
    features = frozenset(
        solvers.SolverFeature[name] for name in ("DIRECT_API", "SOLUTION_FILE_NOT_NEEDED", "IIS_COMPUTATION")
    )
    log_fn: Path | None = None
    tolerance: float | None = None  # of the last solve
    last_solve: LastSolve | None = None  # only a solver that the user keeps is asked to solve again

    @classmethod
    def is_available(cls) -> bool:
        return True

    @property
    def solver_name(self) -> Any:
        return solvers.SolverName(NAME)

    def _build_direct(self, log_fn: Path | None = None, **_: Any) -> None:
        self.log_fn = log_fn or self.log_fn
        self.translation, self.io_api = Translation(self.model), "direct"
        self._cache_model_labels(self.model)

    def _build_file(self, problem_fn: Path | None = None, **_: Any) -> None:
        self._problem_fn = problem_fn  # linopy made it empty, and is to remove it
        self._build_direct()

    def _run_direct(
        self,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> Any:
        settings = settings_from(self.options, {"log_fn": log_fn or self.log_fn})
        problem, basis, labels = self.translation.problem, None, (self._clabels, self._vlabels)
        if warmstart_fn is not None:
            basis = read_labelled_basis(warmstart_fn, problem, *labels)
        elif self.last_solve is not None:
            problem, basis = self.last_solve.resume(problem, *labels)
        with settings.logging():
            result = solve_from(problem, basis, settings.options)
        self.last_solve, self.tolerance = LastSolve(result, *labels), settings.options.get("tolerance")
        if basis_fn is not None:
            write_labelled_basis(basis_fn, result, *labels)
        solution = constants.Solution()
        if has_answer(result):
            solution.objective = result.objective
            solution.primal = by_label(result.x, self._vlabels, self._n_vars)
            # At a limit the last duals go with the last point. Otherwise PyPSA would keep earlier prices.
            solution.dual = by_label(result.row_duals, self._clabels, self._n_cons)
        return self._make_result(status_of(result), solution, result, self.report_of(result))

    def report_of(self, result: Result) -> Any:
        stats, scaling = result.stats, self.model.objective.scaling
        return constants.SolverReport(
            stats.seconds,
            dual_bound=None if result.bound is None else result.bound / scaling,
            barrier_iterations=stats.barrier_iterations,
            simplex_iterations=stats.iterations,
        )

    def conflicting_labels(self) -> list[int]:
        """The labels of the constraints in an IIS of the model as it was last solved."""
        result = self.solver_model
        if result.feasible:
            return []
        rows = find_conflict_sync(result.problem, tolerance=self.tolerance).rows
        names = names_of(result.problem)[0]
        return sorted(int(self._clabels[names.index_of(name)]) for name in rows)


def by_label(values: FloatArray, labels: Any, count: int) -> FloatArray:
    """Put the values at their labels. A masked entry has a label but no value, so it gets NaN."""
    spread = np.full(count, np.nan)
    spread[labels] = values
    return spread


def status_of(result: Result) -> Any:
    """linopy calls a limit "ok", and its callers then read the solution. Without one it is a "warning"."""
    if result.status is Status.NUMERICAL_ERROR:
        return constants.Status.from_termination_condition("internal_solver_error")
    solver_status = constants.SolverStatus("ok" if has_answer(result) else "warning")
    condition = "terminated_by_limit" if result.status is Status.OBJECTIVE_LIMIT else result.status.value
    return constants.Status(solver_status, constants.TerminationCondition(condition))


def find_conflict(
    model: Any, time_limit: float | None = None, *, tolerance: float | None = None
) -> ModelConflict:
    """Run `asynplex.find_conflict`, and give the members as the model's own objects, with coordinates."""
    translation = Translation(model)
    return find_model_conflict(
        translation.problem, translation.row, translation.column, time_limit, tolerance
    )


def register() -> None:
    """Add the solver to linopy, which has no plug-in table, but looks up an enum and its own module."""
    member = object.__new__(solvers.SolverName)
    member._name_, member._value_ = Asynplex.__name__, NAME
    solvers.SolverName._value2member_map_[NAME] = solvers.SolverName._member_map_[member.name] = member
    solvers.SolverName._member_names_.append(member.name)
    solvers.Asynplex = Asynplex
    solvers._SOLVER_PROBE_ORDER += (NAME,)  # last, since the first that is installed is the default
    solvers.available_solvers.refresh()
    solvers.licensed_solvers.refresh()


def extend_compute_infeasibilities() -> None:
    """Wrap linopy's method, which tests for each solver that it knows, and raises for any other."""
    original = Model.compute_infeasibilities

    @wraps(original)
    def compute_infeasibilities(model: Any) -> Any:
        if isinstance(model.solver, Asynplex) and model.solver_model is not None:
            return model.solver.conflicting_labels()
        return original(model)

    Model.compute_infeasibilities = compute_infeasibilities


register()
extend_compute_infeasibilities()
