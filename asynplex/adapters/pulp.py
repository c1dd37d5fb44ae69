"""A PuLP solver, for PuLP 3 and 4: `model.solve(Asynplex())`. Importing this module also registers it."""

import inspect
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csr_array

from asynplex.adapters.building import build
from asynplex.adapters.conflicts import ModelConflict, Origin, find_model_conflict
from asynplex.adapters.settings import settings_from
from asynplex.adapters.warm_starts import basis_near, solve_from
from asynplex.result import Result, has_answer
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status

__all__ = ["Asynplex", "find_conflict"]

PULP_4 = hasattr(pulp.LpSolver, "buildStats")
STATUSES = {  # PuLP 4's names. PuLP 3 has the first three, and calls the rest NotSolved.
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.TIME_LIMIT: "TimeLimit",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.OBJECTIVE_LIMIT: "Stopped",
    Status.NUMERICAL_ERROR: "NumericalError",
}


class Asynplex(pulp.LpSolver):
    """The PuLP solver, which takes the options of `asynplex.solve`.

    Integer variables are refused, or relaxed with `mip=False`. After a solve, `model.solverModel` is the
    `asynplex.Result`.
    """

    name = "ASYNPLEX"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        *,
        options: Iterable[Any] | None = None,
        **named: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, options=options, timeLimit=timeLimit, **named)

    @property
    def settings(self) -> Any:
        """The options that were given by name."""
        return self.optionsDict

    def available(self) -> bool:
        return True

    def copy(self) -> "Asynplex":
        return Asynplex(self.mip, self.msg, self.timeLimit, options=list(self.options), **self.optionsDict)

    def toDict(self) -> Any:
        """PuLP keeps the key "solver" for the solver's name, so HiGHS's option of that name is respelt."""
        data = super().toDict()
        if "solver" in self.optionsDict:
            data |= {"solver": self.name, "Solver": self.optionsDict["solver"]}
        return data

    to_dict = toDict

    def actualSolve(self, lp: Any, **options: Any) -> Any:
        start = pulp.apis.core.clocks() if PULP_4 else None
        variables, constraints = parts_of(lp, self.mip, "Asynplex(mip=False)")
        try:
            listed = listed_options(self.options)
            settings = settings_from({"timeLimit": self.timeLimit}, listed, self.optionsDict, options)
            problem, basis = translate(lp, variables, constraints), None
            if options.get("warmStart", self.optionsDict.get("warmStart")):
                basis = basis_near(problem, [variable.varValue for variable in variables])
            with settings.logging(bool(self.msg)):
                result = lp.solverModel = solve_from(problem, basis, settings.options)
        except InputError as error:
            raise pulp.PulpSolverError(str(error)) from error
        solved = has_answer(result)
        assign(result, solved or is_within_sequential_solve(), variables, constraints)

        name = STATUSES[result.status]
        if PULP_4:
            return self.buildStats(lp, pulp.LpSolveStatus[name], solved, start=start, best_bound=result.bound)
        status = getattr(pulp, f"LpStatus{name}", pulp.LpStatusNotSolved)
        stopped_at_a_point = solved and result.status != Status.OPTIMAL
        lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if stopped_at_a_point else None)
        return status


def listed_options(items: Iterable[Any]) -> dict[str, Any]:
    """Read an `options` list in any of the forms that PuLP's solvers take.

    An option is a pair, a string such as "threads=2" or "--threads 2", or a name followed by its value.
    """
    words: list[Any] = []
    for item in items.items() if isinstance(items, dict) else items:
        if isinstance(item, str) and len(words) % 2 == 0:
            words += re.split(r"\s*=\s*|\s+", item.strip().lstrip("-"), maxsplit=1)
        else:
            words += item if isinstance(item, tuple | list) else [item]
    if len(words) % 2:
        raise InputError(f"options must give a value for each name, but it is {items!r:.200}")
    return dict(zip(words[::2], words[1::2], strict=True))


def is_within_sequential_solve() -> bool:
    """Whether PuLP's `sequentialSolve` is the caller, which it tells a solver in no other way.

    It evaluates each objective whatever the status, so it needs the last point even if that is infeasible.
    """
    frame = inspect.currentframe()
    while frame is not None and frame.f_code is not pulp.LpProblem.sequentialSolve.__code__:
        frame = frame.f_back
    return frame is not None


def find_conflict(
    model: Any, time_limit: float | None = None, *, mip: bool = True, tolerance: float | None = None
) -> ModelConflict:
    """Run `asynplex.find_conflict` on the model's own objects. `mip=False` relaxes integer variables."""
    variables, constraints = parts_of(model, mip, "mip=False")
    return find_model_conflict(
        translate(model, variables, constraints),
        lambda i: Origin(name_of(constraints, i), constraints[i]),
        lambda j: Origin(variables[j].name, variables[j]),
        time_limit,
        tolerance,
    )


def parts_of(lp: Any, mip: bool, remedy: str) -> tuple[list[Any], list[Any]]:
    """The model's variables and constraints. Raises an error if it has a feature that is not linear."""
    if lp.has_sos() if PULP_4 else lp.sos1 or lp.sos2:
        raise pulp.PulpSolverError("asynplex solves no models with special ordered sets")
    variables = lp.variables()
    if mip and any(map(is_discrete, variables)):
        raise pulp.PulpSolverError(f"asynplex solves no integer models; {remedy} relaxes them")
    return variables, lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())


def name_of(constraints: list[Any], i: int) -> str:
    return constraints[i].name or f"constraint {i + 1}"


def is_discrete(variable: Any) -> bool:
    """Whether a variable is integer, and is not fixed at a whole number, as `fixValue` leaves it."""
    if variable.cat != pulp.LpInteger:
        return False
    value = variable.getLb()
    return value is None or value != variable.getUb() or not float(value).is_integer()


def translate(lp: Any, variables: list[Any], constraints: list[Any]) -> Problem:
    # Names may repeat, and `==` on a variable makes a constraint. PuLP 4 also makes new wrappers each time.
    key: Any = (lambda variable: variable.id) if PULP_4 else id
    column = {key(variable): number for number, variable in enumerate(variables)}
    starts, columns, values = [0], [], []
    for expression in [lp.objective or {}, *constraints]:
        for variable, value in expression.items():
            columns.append(column[key(variable)])
            values.append(value)
        starts.append(len(columns))
    matrix = csr_array((np.array(values, float), columns, starts), shape=(len(starts) - 1, len(variables)))

    def bounds(items: list[Any]) -> tuple[list[float], list[float]]:
        lower, upper = [item.getLb() for item in items], [item.getUb() for item in items]
        return [-np.inf if v is None else v for v in lower], [np.inf if v is None else v for v in upper]

    return build(
        matrix[:1].toarray()[0],
        matrix[1:],
        bounds(constraints),
        bounds(variables),
        lambda i: name_of(constraints, i),
        lambda j: variables[j].name,
        maximize=lp.sense == pulp.LpMaximize,
        offset=0 if lp.objective is None else lp.objective.constant,
    )


def assign(result: Result, has_point: bool, variables: list[Any], constraints: list[Any]) -> None:
    """Values that this solve did not find become None, so that none is left from an earlier one."""
    optimal = result.status == Status.OPTIMAL
    for variable, value, cost in zip(
        variables, result.x.tolist(), result.reduced_costs.tolist(), strict=True
    ):
        variable.varValue = value if has_point else None
        variable.dj = cost if optimal else None
    activities = np.asarray(result.problem.A @ result.x).tolist()
    for constraint, activity, dual in zip(constraints, activities, result.row_duals.tolist(), strict=True):
        constraint.slack = -constraint.constant - activity if has_point else None
        constraint.pi = dual if optimal else None


if PULP_4:
    pulp.apis.addSolver(Asynplex)
else:
    pulp.apis._all_solvers.append(Asynplex)  # PuLP 3 has no public way to add a solver
