"""The JSON object that `asynplex explain --json` prints."""

import json
from typing import Any

from asynplex.explaining.conflict import Conflict, margin_of, members_of
from asynplex.explaining.repair import Repair
from asynplex.explaining.runaway import Runaway
from asynplex.result import has_answer
from asynplex.solver_core.formats.solution_file import finite
from asynplex.solver_core.status import Status

VERSION = 1


def dumps(
    status: Status | None,
    stopped: Status | None,
    objective: float | None = None,
    conflict: Conflict | None = None,
    repair: Repair | None = None,
    obstacle: Conflict | None = None,
    runaway: Runaway | None = None,
) -> str:
    answer = {
        "version": VERSION,
        "status": status or stopped,
        "stopped": stopped,
        "objective": objective,
        "conflict": conflict and of_conflict(conflict),
        "repair": repair and of_repair(repair),
        "obstacle": obstacle and of_conflict(obstacle),
        "runaway": runaway and of_runaway(runaway),
    }
    return json.dumps(answer)


def of_conflict(conflict: Conflict) -> dict[str, Any]:
    members = [
        member._asdict()
        | {"terms": dict(member.terms), "lower": finite(member.lower), "upper": finite(member.upper)}
        for member in members_of(conflict)
    ]
    return {"minimal": conflict.minimal, "margin": margin_of(conflict), "members": members}


def of_repair(repair: Repair) -> dict[str, Any]:
    return {
        "total": repair.total,
        "status": repair.result.status,
        "objective": repair.result.objective if has_answer(repair.result) else None,
        "best": repair.best,
        "moves": [move._asdict() for move in repair.moves],
    }


def of_runaway(runaway: Runaway) -> dict[str, Any]:
    columns = [
        {"name": name, "step": runaway.columns[name], "missing_bound": side}
        for name, side in runaway.bounds.items()
    ]
    return {"minimal": runaway.minimal, "gain": runaway.gain, "columns": columns}
