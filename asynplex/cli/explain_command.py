"""The steps of `asynplex explain`.

Each result is printed as soon as it is found, since the next may be slow.
"""

import argparse
import sys
from collections.abc import Iterable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from asynplex.cli import explain_json
from asynplex.cli.outputs import check_paths, save
from asynplex.cli.reading import read_model
from asynplex.cli.reporting import FAILURE, SUCCESS, report
from asynplex.cli.streams import live_line
from asynplex.explaining.conflict import Conflict, search_for_conflict
from asynplex.explaining.repair import NoRepairError, search_for_repair
from asynplex.explaining.report import Explanation
from asynplex.explaining.runaway import reduce_ray
from asynplex.explaining.solve_sequence import (
    SharedOptions,
    SolveSequence,
    run_sequence_sync,
    solve_to_verdict,
)
from asynplex.solver_core import formats
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.limits import flag_of
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem, names_of, size_of
from asynplex.solver_core.status import Status

T = TypeVar("T")

SPINNER_SIZE = 10_000  # a smaller problem is explained before rich could be imported
OUTPUTS = {"write_conflict": "model", "write_repaired": "model"}


def explain(arguments: argparse.Namespace) -> int:
    SharedOptions(arguments.time_limit, arguments.tolerance)  # a bad option is refused before a long read
    if arguments.write_repaired and not arguments.repair:
        raise InputError("--write-repaired needs the repair that --no-repair leaves out")
    check_paths(arguments, OUTPUTS)
    command = ExplainCommand(read_model(arguments), arguments)
    try:
        command.run()
    except (TimeoutError, ArithmeticError) as error:
        command.report_stop(Status.TIME_LIMIT if isinstance(error, TimeoutError) else Status.NUMERICAL_ERROR)
    for name in OUTPUTS:
        if getattr(arguments, name) and name not in command.saved:
            report("warning", f"there is nothing for {flag_of(name)} to write")
    if arguments.json:
        print(explain_json.dumps(**command.found))
    return SUCCESS if command.found["stopped"] is None and all(command.saved.values()) else FAILURE


class ExplainCommand:
    """One run of `asynplex explain`.

    `found` collects the arguments of `explain_json.dumps`, and `saved` records whether each output file was
    written.
    """

    def __init__(self, problem: Problem, arguments: argparse.Namespace) -> None:
        self.problem, self.arguments = problem, arguments
        self.weights = weights_from(problem, arguments.rules or (), arguments.keep_bounds)
        self.shared = SharedOptions(arguments.time_limit, arguments.tolerance)
        self.found: dict[str, Any] = {"status": None, "stopped": None}
        self.saved: dict[str, bool] = {}
        self.has_printed = False

    def run(self) -> None:
        problem, tolerance = self.problem, self.shared.tolerance
        conflict = self.run_step("looking for a conflict", search_for_conflict(problem, tolerance))
        if conflict is not None:
            self.explain_infeasible(conflict)
            return
        result = self.run_step("solving", solve_to_verdict(problem))
        if result.status is Status.INFEASIBLE:  # so marginally that the solve without costs found it feasible
            conflict = self.run_step(
                "looking for a conflict", search_for_conflict(problem, tolerance, result.ray)
            )
            self.explain_infeasible(conflict)
        elif result.ray is None:
            self.found |= {"status": result.status, "objective": result.objective}
            self.show(f"The model has an optimum, {result.objective:.12g}. There is nothing to explain.")
        else:
            runaway = self.run_step("reducing the ray", reduce_ray(problem, result.ray, tolerance))
            self.found |= {"status": result.status, "runaway": runaway}
            self.show("The model is unbounded.", runaway)

    def explain_infeasible(self, conflict: Conflict | None) -> None:
        is_out_of_time = self.shared.seconds_left() == 0.0
        if conflict is None or conflict.ray is None:
            raise TimeoutError if is_out_of_time else ArithmeticError
        self.found |= {"status": Status.INFEASIBLE, "conflict": conflict}
        self.show("The model is infeasible.", conflict)
        self.write("write_conflict", conflict.problem)
        if is_out_of_time and not conflict.minimal:
            raise TimeoutError
        if not self.arguments.repair:
            return
        try:
            repair = self.run_step(
                "looking for a repair", search_for_repair(self.problem, self.weights, self.shared.tolerance)
            )
        except NoRepairError as error:
            self.found["obstacle"] = error.conflict
            self.show("There is no repair, since limits that may not move are in conflict.")
            if (error.conflict.rows, error.conflict.columns) != (conflict.rows, conflict.columns):
                self.show(error.conflict)
        else:
            self.found["repair"] = repair
            self.show(repair)
            self.write("write_repaired", repair.problem)

    def report_stop(self, cause: Status) -> None:
        self.found["stopped"] = cause
        sought = (
            "verdict"
            if self.found["status"] is None
            else "repair"
            if self.arguments.repair
            else "minimal conflict"
        )
        if cause is Status.TIME_LIMIT:
            self.show(f"The time ran out before a {sought} was found.")
        else:
            self.show(f"No {sought} could be proved, because of numerical difficulties.")

    def run_step(self, activity: str, sequence: SolveSequence[T]) -> T:
        with live_line() as show_spinner:
            if sys.stderr.isatty() and size_of(self.problem) >= SPINNER_SIZE:
                show_spinner(activity)
            return run_sequence_sync(sequence, self.shared)

    def show(self, *parts: str | Explanation) -> None:
        for part in () if self.arguments.json else parts:
            text = part if isinstance(part, str) else part.describe(in_full=self.arguments.full)
            print("\n" * self.has_printed + text, flush=True)
            self.has_printed = True

    def write(self, flag: str, problem: Problem) -> None:
        self.saved[flag] = save([(getattr(self.arguments, flag), partial(formats.write, problem))])


def weights_from(problem: Problem, rules: Iterable[tuple[str, float]], keep_bounds: bool) -> FloatArray:
    weights = np.ones((2, len(problem.c) + len(problem.row_lower)))
    if keep_bounds:
        weights[:, : len(problem.c)] = np.inf
    for pattern, weight in rules:
        rows, columns = names_of(problem)
        positions = columns.matching(pattern) + [columns.count + i for i in rows.matching(pattern)]
        if not positions:
            raise InputError(f"the model has no row or column named {pattern!r}")
        weights[:, positions] = weight
    return weights
