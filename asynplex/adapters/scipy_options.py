"""The arguments of `linprog` that say how to solve, with a warning wherever SciPy gives one."""

import math
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any
from warnings import warn

import numpy as np
from scipy.optimize import OptimizeWarning

from asynplex.adapters.settings import Settings, is_known, settings_from, translated
from asynplex.options import METHODS as OWN_METHODS
from asynplex.options import is_at_least, refuse
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import as_flag

HIGHS = {"highs": "auto", "highs-ds": "dual", "highs-ipm": "barrier"}
DEPRECATED = {"simplex": "auto", "revised simplex": "auto", "interior-point": "auto"}
METHODS = HIGHS | DEPRECATED | {name: name for name in OWN_METHODS}

# SciPy's own options. A bad value for one of them gives a warning, and the default is used.
FLAGS = ("disp", "presolve")
NUMERIC_OPTIONS = (
    *("maxiter", "time_limit", "mip_rel_gap", "mip_max_nodes"),
    *("primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance"),
)
UNUSED = ("ipm_optimality_tolerance", "simplex_dual_edge_weight_strategy")  # SciPy never warns of these
WEIGHTS = ("dantzig", "devex", "steepest-devex", "steepest")


def translate_options(
    method: str, callback: object, options: Mapping[str, Any] | None, x0: object, integrality: Any
) -> tuple[Settings, bool]:
    """Return the settings of the solve, and whether to print its log."""
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise InputError(f"Unknown solver '{method}'; method must be one of {', '.join(map(repr, METHODS))}")
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {options!r:.80}")
    if callback is not None:
        raise NotImplementedError("linprog takes no callback; asynplex.start reports progress")
    method = method.lower()
    given = {name: value for name, value in (options or {}).items() if value is not None}
    for message in [*ignored_argument_warnings(method, x0, integrality), *drop_unusable(given)]:
        warn(message, OptimizeWarning, stacklevel=3)
    if method in DEPRECATED:
        warn(f"`method='{method}'` is deprecated in SciPy; leave it out", DeprecationWarning, stacklevel=3)
    disp = bool(given.pop("disp", False))
    given = {name: value for name, value in given.items() if name not in UNUSED}
    return settings_from({"method": METHODS[method]}, given, warning=OptimizeWarning), disp


def ignored_argument_warnings(method: str, x0: object, integrality: Any) -> Iterator[str]:
    if x0 is not None and method != "revised simplex":
        yield "x0 is used only when method is 'revised simplex' in SciPy. It is ignored."
    if np.any(integrality):
        if method == "highs" or method not in HIGHS | DEPRECATED:
            raise InputError(
                "asynplex solves no integer problems; leave out `integrality` to solve the relaxation"
            )
        yield f"`method='{method}'` takes no integer constraints. Ignoring `integrality`."


def drop_unusable(given: dict[str, Any]) -> Iterator[str]:
    if unknown := {name: given.pop(name) for name in list(given) if name != "disp" and not is_known(name)}:
        yield f"Unrecognized options detected: {unknown}. They are ignored."
    if isinstance(limit := given.get("maxiter"), float | np.floating) and math.isfinite(limit):
        given["maxiter"] = math.floor(limit)
    for name, value in list(given.items()):
        try:
            check(name, value)
        except InputError as error:
            del given[name]
            yield f"Option {error}. It is ignored, and the default is used."


def check(name: str, value: Any) -> None:
    if name in FLAGS:
        as_flag(name, value)
    elif name in NUMERIC_OPTIONS:
        if not is_at_least(value, 0, Real):
            refuse(name, "a number, at least 0", value)
        translated(name, value)
    elif name == "simplex_dual_edge_weight_strategy" and str(value).lower() not in WEIGHTS:
        refuse(name, " or ".join(map(repr, WEIGHTS)), value)
