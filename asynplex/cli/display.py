"""The summary that `asynplex solve` prints on standard output."""

import math
from dataclasses import asdict

import numpy as np

from asynplex.result import Result, has_answer
from asynplex.solver_core.problem import matrix_of
from asynplex.solver_core.showing import terminal
from asynplex.solver_core.status import Status

JSON_VERSION = 1
MAX_VALUES_SHOWN = 12


def summary(result: Result, simulated_seconds: float | None, with_values: bool = True) -> str:
    problem, stats = result.problem, result.stats
    matrix = matrix_of(problem)
    has_point = has_answer(result)
    facts = {"status": str(result.status)}
    if result.reason is not None:
        facts["reason"] = result.reason
    if result.accuracy == "scaled":
        facts["accuracy"] = "scaled: it meets ordinary tolerances, but not the relative one in every row"
    if result.status == Status.OPTIMAL:
        facts["objective"] = f"{result.objective:.12g} ({'maximum' if problem.maximize else 'minimum'})"
    elif has_point:
        facts["objective"] = f"{result.objective:.12g} (feasible, not proved optimal)"
    elif result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        facts["objective"] = "none: stopped at an infeasible point"
    if result.bound is not None and result.status != Status.OPTIMAL:
        facts["best bound"] = (
            f"{result.bound:.12g} (the optimum is no {'higher' if problem.maximize else 'lower'})"
        )
    facts["size"] = terminal.sizes(matrix.rows, matrix.columns, len(matrix.value))
    facts["iterations"] = f"{stats.iterations:,}"
    if stats.barrier_iterations:
        facts["iterations"] += f", and {stats.barrier_iterations:,} of the barrier method"
    facts["inverts"] = f"{stats.inverts:,}"
    facts["wasted"] = (
        f"{stats.unattractive:,} unattractive candidates, {stats.refused_offers:,} refused offers"
    )
    facts["time"] = f"{stats.seconds:.3f} s"
    if simulated_seconds is not None:
        facts["time"] += f" ({simulated_seconds:.6f} s simulated)"
    if result.status == Status.OPTIMAL:
        violations = f"primal {result.primal_violation:.2g}, dual {result.dual_violation:.2g}"
        facts["violations"] = f"{violations}, gap {result.gap:.2g}"
    return "\n".join([*terminal.facts(facts), *(value_lines(result) if has_point and with_values else [])])


def value_lines(result: Result) -> list[str]:
    nonzero = np.flatnonzero(result.x)
    if len(nonzero) > MAX_VALUES_SHOWN:
        return [f"{'values':<12}{len(nonzero):,} are nonzero; --write-solution saves them"]
    values = [(result.problem.col_names[j], terminal.number(result.x[j], 12)) for j in nonzero]
    lines = list(terminal.table(values, "<", "  "))
    return ["", "nonzero values", *lines] if lines else [f"{'values':<12}all zero"]


def as_json(result: Result, simulated_seconds: float | None, **more: object) -> str:
    answer = {
        "version": JSON_VERSION,
        "status": result.status,
        "objective": result.objective if has_answer(result) else None,
        "feasible": result.feasible,
        "stats": asdict(result.stats),
    }
    for name in ("primal_violation", "dual_violation", "gap"):
        answer[name] = None if getattr(result, name) == math.inf else getattr(result, name)
    answer.update(accuracy=result.accuracy, reason=result.reason, bound=result.bound)
    if simulated_seconds is not None:
        answer["simulated_seconds"] = simulated_seconds
    import json

    return json.dumps(answer | more)
