"""Turns what the supervisor tells of a solve into progress reports, and into the lines of its log."""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from asynplex.actors.roles.listener import Listener
from asynplex.result import Progress, Result, has_answer
from asynplex.solver_core.driver.barrier_request import (
    BarrierEnding,
    BarrierIteration,
    BarrierPlan,
    BarrierProgress,
    BarrierReason,
    BarrierRequest,
    CrossoverProgress,
)
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.showing.terminal import counted, sizes
from asynplex.solving.log import Log
from asynplex.version import __version__

ProgressCallback = Callable[[Progress], None]

TITLES = {"primal": "Primal simplex", "dual": "Dual simplex", "barrier": "Barrier method"}
# The seconds between two lines of progress are a tenth of the time so far, but within these limits.
LEAST_INTERVAL, MOST_INTERVAL = 1.0, 10.0


class Reporter(Listener):
    """The listener of one solve. It passes progress to `report`, and writes to `log`. Either may be None."""

    def __init__(
        self, problem: Problem, began: float, report: ProgressCallback | None, log: Log | None
    ) -> None:
        self.began, self.report, self.log = began, report, log
        self.sense = -1.0 if problem.maximize else 1.0
        self.method, self.iterations = "primal", 0  # of the simplex method
        self.heading = ""  # of the table that is being written
        self.next_line_due = 0.0
        if log is not None:
            self.describe(problem)

    def seconds(self) -> float:
        return time.monotonic() - self.began

    def write(self, event: str, line: str, **figures: object) -> None:
        if self.log is not None:
            self.log.write(event, line, **{"seconds": self.seconds()} | figures)

    def write_row(self, event: str, heading: str, cells: str, **figures: object) -> None:
        """A row of a table, after the table's heading if the line before was not one of its rows."""
        if heading != self.heading:
            self.write("heading", f"{heading}{'Time':>9}")
        seconds, self.heading = self.seconds(), heading
        self.next_line_due = seconds + min(max(0.1 * seconds, LEAST_INTERVAL), MOST_INTERVAL)
        self.write(event, f"{cells}{seconds:>7.1f} s", **figures)

    def describe(self, problem: Problem) -> None:
        program = to_program(problem)
        size, sense = size_of(program), "maximise" if problem.maximize else "minimise"
        self.write("model", f"asynplex {__version__}: {sense}; {sizes(*size.values())}", **size)
        bounds = np.concatenate([program.lower, program.upper])
        ranges = {"matrix": program.value, "costs": program.cost, "bounds": bounds}
        shown = [f"{name} {text}" for name, values in ranges.items() if (text := range_of(values))]
        if shown:
            self.write("ranges", f"Ranges: {', '.join(shown)}")

    def presolved(self, reduced: LinearProgram) -> None:
        size = size_of(reduced)
        self.write("presolve", f"Presolve left {sizes(*size.values())} ({self.seconds():.2f} s)", **size)

    def method_chosen(self, method: str, reason: str) -> None:
        self.heading, self.next_line_due = "", 0.0
        if method != "barrier":
            self.method = method
        self.write("method", f"{TITLES[method]}: {reason}", method=method, reason=reason)

    def simplex_progress(self, iterations: int, objective: float, infeasibility: float) -> None:
        self.iterations = iterations
        progress = Progress(
            iterations, self.sense * objective + 0.0, infeasibility, self.seconds(), self.method
        )
        if self.report is not None:
            self.report(progress)
        if self.log is None or progress.seconds < self.next_line_due:
            return
        is_phase_one = infeasibility == math.inf
        title = "Objective" if self.method == "primal" else "Objective bound"
        value = "phase 1" if is_phase_one else f"{progress.objective:.9e}"
        self.write_row(
            "progress",
            f"{'Iteration':>12}{title:>19}{'Infeasibility':>16}",
            f"{iterations:>12,}{value:>19}{'' if is_phase_one else f'{infeasibility:.2e}':>16}",
            method=self.method,
            iterations=iterations,
            objective=None if is_phase_one else progress.objective,
            infeasibility=infeasibility,
        )

    def barrier_progress(self, request: BarrierRequest, report: BarrierProgress | BarrierEnding) -> None:
        if isinstance(report, BarrierPlan):
            self.method_chosen("barrier", request.reason)
            megabytes = math.ceil(report.memory / 1e6)
            factor = f"{report.factor_nonzeros:,} nonzeros in its factor, and {megabytes:,} MB in all"
            self.write("plan", f"It uses the {report.system}, with {factor}", **report._asdict())
        elif isinstance(report, BarrierIteration):
            self.barrier_iteration(request, report)
        elif isinstance(report, CrossoverProgress):
            heading = f"{'Crossover pushes':>19}{'Pushes left':>16}"
            if not request.is_race and (heading != self.heading or self.seconds() >= self.next_line_due):
                cells = f"{report.pushes:>19,}{report.pushes_left:>16,}"
                self.write_row("progress", heading, cells, method="crossover", **report._asdict())
        elif report.reason not in (BarrierReason.TOO_COSTLY, BarrierReason.STOPPED):
            self.heading, reason = "", report.reason.value
            self.write("barrier ended", f"The barrier method has ended: {reason}", reason=reason)

    def barrier_iteration(self, request: BarrierRequest, report: BarrierIteration) -> None:
        """During a race, the lines and the reports are the simplex method's."""
        if request.is_race:
            return
        primal, dual = (
            self.sense * (request.offset + request.cost_unit * objective) + 0.0
            for objective in (report.primal_objective, report.dual_objective)
        )
        if self.report is not None:  # never zero, which would promise a feasible point to a solve that stops
            infeasibility = max(report.primal_infeasibility, sys.float_info.min)
            self.report(Progress(self.iterations, primal, infeasibility, self.seconds(), "barrier"))
        self.write_row(
            "progress",
            f"{'Iteration':>12}{'Objective':>19}{'Dual objective':>19}{'Primal inf.':>13}{'Dual inf.':>11}",
            f"{report.iteration:>12}{primal:>19.9e}{dual:>19.9e}"
            f"{report.primal_infeasibility:>13.2e}{report.dual_infeasibility:>11.2e}",
            method="barrier",
            iteration=report.iteration,
            primal_objective=primal,
            dual_objective=dual,
            primal_infeasibility=report.primal_infeasibility,
            dual_infeasibility=report.dual_infeasibility,
        )

    def finished(self, result: Result) -> None:
        if self.log is None:
            return
        stats, objective = result.stats, result.objective if has_answer(result) else None
        parts = [f"Status: {result.status}" + (f" ({result.reason})" if result.reason else "")]
        if objective is not None:
            parts.append(f"objective {objective:.12g}")
        if result.bound is not None and result.bound != objective:
            parts.append(f"best bound {result.bound:.12g}")
        if result.accuracy == "scaled":
            parts.append("to scaled accuracy")
        barrier = f"{stats.barrier_iterations:,} barrier and " if stats.barrier_iterations else ""
        self.write(
            "work", f"{barrier}{counted(stats.iterations, 'simplex iteration')} in {stats.seconds:.3f} s"
        )
        figures = {"status": str(result.status), "objective": objective, "bound": result.bound}
        self.write("result", ", ".join(parts), **figures, **asdict(stats))


def size_of(program: LinearProgram) -> dict[str, int]:
    return {"rows": program.rows, "columns": program.columns, "nonzeros": len(program.value)}


def range_of(values: FloatArray) -> str | None:
    """The least and the greatest size among the finite, nonzero values."""
    magnitudes = np.abs(values[np.isfinite(values) & (values != 0.0)])
    return f"{magnitudes.min():.0e} to {magnitudes.max():.0e}" if len(magnitudes) else None
