"""The reason that `asynplex solve` adds to an infeasible or unbounded verdict, if it is short and quick."""

import argparse
import shlex

import numpy as np

from asynplex.explaining.conflict import search_for_conflict
from asynplex.explaining.runaway import reduce_ray
from asynplex.explaining.solve_sequence import SharedOptions, run_sequence_sync
from asynplex.result import Result
from asynplex.solver_core.showing.escaping import for_terminal
from asynplex.solver_core.status import Status

MAX_MEMBERS = 12  # of a conflict or an unbounded ray that is shown
MAX_RAY_NONZEROS = 1000  # a ray with more is seldom reduced to `MAX_MEMBERS`
SEARCH_SECONDS, SEARCH_SHARE = 1.0, 0.1  # the search may take this long, or this share of the solve's time


def explain_verdict(result: Result, arguments: argparse.Namespace) -> str:
    file = "FILE" if arguments.file == "-" else for_terminal(shlex.quote(arguments.file))
    command = f"asynplex explain {file}{' --relax' * arguments.relax}"
    seconds = max(SEARCH_SECONDS, SEARCH_SHARE * result.stats.seconds)
    if arguments.time_limit is not None:
        seconds = min(seconds, max(arguments.time_limit - result.stats.seconds, 0.0))
    if (reason := short_reason(result, SharedOptions(seconds, arguments.tolerance))) is None:
        return f"To see why, run: {command}"
    return (
        reason if result.status is Status.UNBOUNDED else f"{reason}\n\nFor the least repair, run: {command}"
    )


def short_reason(result: Result, shared: SharedOptions) -> str | None:
    if result.ray is None or np.count_nonzero(result.ray) > MAX_RAY_NONZEROS:
        return None
    if result.status is Status.UNBOUNDED:
        runaway = run_sequence_sync(reduce_ray(result.problem, result.ray, shared.tolerance), shared)
        return str(runaway) if len(runaway.columns) <= MAX_MEMBERS else None
    conflict = run_sequence_sync(search_for_conflict(result.problem, shared.tolerance, result.ray), shared)
    if conflict is None or conflict.ray is None or len(conflict.rows) + len(conflict.columns) > MAX_MEMBERS:
        return None
    return str(conflict)
