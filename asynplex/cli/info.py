"""Describe a model without solving it, and warn of bad scaling."""

import argparse
import json
from collections.abc import Iterator
from textwrap import wrap
from typing import TYPE_CHECKING, Any

from asynplex.cli.reading import add_reading_arguments, read_model
from asynplex.cli.reporting import SUCCESS
from asynplex.solver_core.formats.solution_file import finite
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.showing.terminal import WIDTH, counted, facts, number, sizes, table

if TYPE_CHECKING:
    from asynplex.solver_core.analysis.model_statistics import ModelWarning

JSON_VERSION = 1
MAX_CASES_SHOWN = 5  # in each warning
WARNINGS = {
    "wide_span": "coefficients of very different sizes in {}. Try other units for the columns with the "
    "extreme ones, and drop any that is only a rounding error",
    "odd_unit": "only huge or only tiny coefficients in {}. Try other units",
    "huge_bound": 'a huge bound on {}. If it means "no limit", leave it out',
    "crossed_bounds": "a lower bound above the upper on {}, so the model is infeasible",
    "wide_costs": "costs of very different sizes. Beside the largest, the smallest may be overlooked",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object, with every warning in full")


def run(arguments: argparse.Namespace) -> int:
    from asynplex.solver_core.analysis import model_statistics

    problem = read_model(arguments)
    left, steps = model_statistics.after_presolve(problem)
    about = {
        "version": JSON_VERSION,
        "sense": "maximize" if problem.maximize else "minimize",
        "offset": problem.offset,
        "size": model_statistics.size_of_model(problem)._asdict(),
        "rows": model_statistics.row_kinds(problem),
        "columns": model_statistics.column_kinds(problem),
        "magnitudes": model_statistics.magnitudes(problem),
        "presolved": left._asdict(),
        "presolve_steps": steps,
        "warnings": [warning_fields(warning, problem) for warning in model_statistics.find_warnings(problem)],
    }
    print(json.dumps(about) if arguments.json else "\n".join(lines(about)))
    return SUCCESS


def warning_fields(warning: "ModelWarning", problem: Problem) -> dict[str, Any]:
    names = problem.row_names if warning.noun == "row" else problem.col_names
    cases = zip(warning.indices.tolist(), warning.low.tolist(), warning.high.tolist(), strict=True)
    listed = [{"name": names[index], "low": finite(low), "high": finite(high)} for index, low, high in cases]
    return {"kind": warning.kind, "of": warning.noun, "cases": listed}


def format_counts(counts: dict[str, int]) -> str:
    by_count = sorted(counts.items(), key=lambda item: -item[1])
    return ", ".join(f"{count:,} {kind.replace('_', ' ')}" for kind, count in by_count if count) or "none"


def lines(about: dict[str, Any]) -> Iterator[str]:
    constant = f", with a constant of {number(about['offset'], 12)}" if about["offset"] else ""
    yield from facts(
        {
            "objective": about["sense"] + constant,
            "size": sizes(**about["size"]),
            "rows": format_counts(about["rows"]),
            "columns": format_counts(about["columns"]),
        }
    )
    yield ""
    spans = [
        (name.replace("_", " "), *([number(end, 3) for end in span] if span else "--"))
        for name, span in about["magnitudes"].items()
    ]
    yield from table([("magnitudes", "smallest", "largest"), *spans], ">>")
    yield ""
    if about["presolve_steps"]:
        removed = {name: count - about["presolved"][name] for name, count in about["size"].items()}
        presolve = f"removes {counted(removed['rows'], 'row')} and {counted(removed['columns'], 'column')}"
        steps = format_counts(about["presolve_steps"])
        yield from facts({"presolve": presolve, "by": steps, "leaving": sizes(**about["presolved"])})
    else:
        yield from facts({"presolve": "removes nothing"})
    for warning in about["warnings"]:
        yield ""
        yield from warning_lines(**warning)
    if not about["warnings"]:
        yield from ("", "No sign of bad scaling.")


def warning_lines(kind: str, of: str, cases: list[dict[str, Any]]) -> Iterator[str]:
    def span(low: float | None, high: float | None) -> str:
        ends = "-inf" if low is None else number(low), "inf" if high is None else number(high)
        return ends[0] if low == high else " to ".join(ends)

    yield from wrap(f"warning: {WARNINGS[kind].format(counted(len(cases), of))}:", WIDTH)
    yield from table([(x["name"], span(x["low"], x["high"])) for x in cases[:MAX_CASES_SHOWN]], "<", "  ")
    if len(cases) > MAX_CASES_SHOWN:
        yield f"  and {len(cases) - MAX_CASES_SHOWN:,} more, which --json lists"
