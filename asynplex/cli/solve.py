"""Solve the linear program in an MPS or LP file."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from asynplex.actors.runtime.trace import Trace
from asynplex.cli.display import as_json, summary
from asynplex.cli.outputs import Writer, check_paths, save
from asynplex.cli.reading import add_reading_arguments, read_model
from asynplex.cli.reporting import FAILURE, SUCCESS, report
from asynplex.cli.running import solve_until_signal
from asynplex.cli.solve_log import add_log_arguments, solve_log
from asynplex.cli.transports import add_transport_arguments, choose_transport
from asynplex.options import METHODS, PRICING_RULES, options_among
from asynplex.result import Result
from asynplex.solver_core import formats
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.status import Status

if TYPE_CHECKING:
    from asynplex.cli.sensitivity import Selection, Sensitivity
    from asynplex.solver_core.problem import Problem

VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
OUTPUTS = {
    "write_solution": "solution",
    "write_sensitivity": "sensitivity",
    "write_basis": "basis",
    "log_file": "log",
    "trace": "trace",
    "gantt": "chart",
}
UNITS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6}
TIME_PATTERN = rf"(?:((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)({'|'.join(UNITS)}))?"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_reading_arguments(parser).add_argument
    add("--read-basis", metavar="FILE", help="start from this basis file, in MPS format or HiGHS's")

    add = parser.add_argument_group("solving").add_argument
    add("--workers", type=int, default=1, metavar="P", help="iteration actors (default 1)")
    add("--cores", type=int, default=1, metavar="N", help="the most cores to use (default 1)")
    add(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="paper is Hall and McKinnon's setting (default: auto)",
    )
    add("--pricing", choices=PRICING_RULES, default=PRICING_RULES[0], help="default: %(default)s")
    add("--no-presolve", dest="presolve", action="store_false", help="solve the model as it stands")
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds, not counting reading")
    add("--iteration-limit", type=int, metavar="N", help="stop after this many iterations")
    add("--objective-limit", type=float, metavar="V", help="stop once the optimum cannot reach this value")
    add("--tolerance", type=float, metavar="T", help="relative tolerance of the verdict (default 1e-9)")
    add_transport_arguments(parser)
    add_log_arguments(parser)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the summary")
    add("--sensitivity", action="store_true", help="also print every value, dual and range")
    add("--write-sensitivity", metavar="FILE", help="save that report as .csv")
    for flag in ("--columns", "--rows"):
        add(
            flag, action="append", default=[], metavar="NAME", help="report only these; * stands for any text"
        )
    add("--binding", action="store_true", help="report only the columns and rows whose dual is not zero")
    add("--write-solution", metavar="FILE", help="save values and duals as .json or .csv")
    add("--write-basis", metavar="FILE", help="save the last basis, also after a limit or Ctrl-C")
    add("--trace", metavar="FILE", help="save every message and step, for Perfetto")
    add("--gantt", metavar="FILE", help="draw the actors' steps as .png, .svg or .pdf (needs matplotlib)")
    add("--gantt-window", metavar="FROM:TO", help="as in 2.5ms:4ms, or all (default: a short, busy stretch)")


def run(arguments: argparse.Namespace) -> int:
    transport = choose_transport(arguments)
    trace = Trace() if arguments.trace or arguments.gantt else None
    # A bad option is refused before a long read.
    options = options_among(vars(arguments) | {"transport": transport, "observer": trace})
    check_outputs(arguments)
    problem = read_model(arguments)
    selection = selection_of(arguments, problem)
    arguments.sensitivity |= selection is not None and not arguments.write_sensitivity
    if arguments.read_basis:
        options["basis"] = formats.read_basis(arguments.read_basis, problem)

    with solve_log(arguments):
        result = solve_until_signal(problem, options)
    sensitivity = cache(lambda: sensitivity_of(result, selection))
    saved = save_outputs(arguments, result, trace, sensitivity)
    seconds = getattr(transport, "seconds", None)
    if arguments.json:
        print(as_json(result, seconds, **(sensitivity().as_json() if arguments.sensitivity else {})))
    else:
        lines = list(sensitivity().lines()) if arguments.sensitivity else []
        print("\n".join([summary(result, seconds, with_values=not lines), *lines]))
    if result.ray is not None and not arguments.json:
        from asynplex.cli.explain_verdict import explain_verdict

        print(flush=True)
        print(explain_verdict(result, arguments))
    if (arguments.sensitivity or arguments.write_sensitivity) and result.status != Status.OPTIMAL:
        report("warning", f"a sensitivity report needs an optimum, and the status is {result.status}")
    return SUCCESS if saved and result.status in VERDICTS else FAILURE


def check_outputs(arguments: argparse.Namespace) -> None:
    check_paths(arguments, OUTPUTS)
    if arguments.gantt:
        from asynplex.charts.gantt import check_gantt

        check_gantt(arguments.gantt)
    window_of(arguments)


def window_of(arguments: argparse.Namespace) -> tuple[float, float] | None:
    """The start and end of the chart in seconds, from `--gantt-window`.

    Either may be left out of the flag.
    """
    if (text := arguments.gantt_window) is None:
        return None
    if not arguments.gantt:
        raise InputError("--gantt-window is only for --gantt")
    if match := re.fullmatch(f"all|{TIME_PATTERN}:{TIME_PATTERN}", text):
        start, start_unit, end, end_unit = match.groups("")
        # In 2:4ms, the unit applies to both ends.
        window = (
            float(start or 0) * UNITS[start_unit or end_unit],
            float(end or "inf") * UNITS[end_unit or start_unit],
        )
        if window[0] < window[1]:
            return window
    raise InputError(f"--gantt-window must be all, or a time and a later one, as in 2.5ms:4ms, not {text!r}")


def selection_of(arguments: argparse.Namespace, problem: Problem) -> Selection | None:
    if not (arguments.columns or arguments.rows or arguments.binding):
        return None
    from asynplex.cli.sensitivity import Selection

    return Selection(problem, arguments.columns, arguments.rows, arguments.binding)


def sensitivity_of(result: Result, selection: Selection | None) -> Sensitivity:
    from asynplex.cli.sensitivity import Sensitivity

    return Sensitivity(result, selection)


def save_outputs(
    arguments: argparse.Namespace, result: Result, trace: Trace | None, sensitivity: Callable[[], Sensitivity]
) -> bool:
    writers: list[Writer] = [
        (arguments.write_basis, lambda path: formats.write_basis(result.basis, result.problem, path)),
        (arguments.write_solution, result.write),
        (arguments.write_sensitivity, lambda path: sensitivity().write(path)),
    ]
    if trace is not None:
        from asynplex.charts import write_gantt, write_perfetto

        writers.append((arguments.trace, lambda path: write_perfetto(trace, path)))
        writers.append((arguments.gantt, lambda path: write_gantt(trace, path, window=window_of(arguments))))
    return save(writers)
