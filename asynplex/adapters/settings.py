"""Translates other solvers' options to those of `solve`. Every adapter uses it."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, cast

import numpy as np

from asynplex.options import RULES, Options
from asynplex.solver_core.errors import InputError

THREADS = "cores"  # the option that a number of threads sets

# Names are compared in lower case and without underscores, so "threads" is also Gurobi's "Threads".
SYNONYMS = {
    THREADS: ["threads", "numthreads", "nthreads", "maxthreads"],
    "iteration_limit": ["maxiter", "maxiters", "simplexiterationlimit"],
    "tolerance": [
        "primalfeasibilitytolerance",
        "dualfeasibilitytolerance",
        "feasibilitytol",
        "optimalitytol",
    ],
}
# These control a log, a search for integers or a choice that asynplex makes itself, and change no answer.
IGNORED = {
    *("outputflag", "logtoconsole", "keepfiles", "warmstart", "parallel"),
    *("gaprel", "gapabs", "mipgap", "miprelgap", "mipabsgap", "maxnodes", "mipmaxnodes"),
    *("ipmoptimalitytolerance", "simplexdualedgeweightstrategy"),
}
PRESOLVE_VALUES = {"on": True, "choose": True, "off": False}  # HiGHS's words for presolve


def simplified(name: object) -> str:
    return str(name).lower().replace("_", "")


OPTION_BY_NAME = {synonym: name for name in RULES for synonym in (simplified(name), *SYNONYMS.get(name, ()))}


def is_known(name: str) -> bool:
    return simplified(name) in OPTION_BY_NAME or simplified(name) in IGNORED


def translated(name: str, value: Any) -> dict[str, Any]:
    """Translate one option.

    The result is empty if the option has no effect. Errors use the caller's `name`.
    """
    option = OPTION_BY_NAME.get(simplified(name))
    if option is None:
        if value is not None and not is_known(name):
            raise InputError(f"asynplex has no option {name!r}; it has threads, {', '.join(RULES)}")
        return {}
    default, check = RULES[option]
    if option == THREADS != name and (value is None or (isinstance(value, Real) and value <= 0)):
        return {}  # other solvers take this to mean their default
    if option == "presolve" and isinstance(value, str):
        value = PRESOLVE_VALUES.get(value, value)
    if isinstance(value, float | np.floating) and option != "time_limit":
        value = int(value) if value.is_integer() else None if value == np.inf else value
    return {option: default if value is None else check(name, value)}


def settings_from(*layers: Mapping[str, Any]) -> Options:
    """Merge layers of options, of which the later override the earlier.

    Within one layer, our own name for an option takes precedence, and otherwise the least value among its
    synonyms.
    """
    settings: dict[str, Any] = {}
    for layer in layers:
        found: dict[str, Any] = {}
        for name in sorted(layer, key=RULES.__contains__):
            for option, value in translated(name, layer[name]).items():
                is_duplicate = name != option and isinstance(value, Real) and found.get(option) is not None
                found[option] = min(found[option], value) if is_duplicate else value
        settings |= found
    return cast(Options, settings)
