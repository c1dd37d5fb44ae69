"""Translates other solvers' options to those of `solve`, and to the places that the log goes."""

import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real
from typing import Any, TextIO, cast
from warnings import warn

import numpy as np

from asynplex.adapters import foreign_options as foreign
from asynplex.options import RULES, Check, Options, refuse
from asynplex.solver_core.errors import InputError
from asynplex.solving.log import log_to


class IgnoredOptionWarning(UserWarning):
    """The warning that another solver's option has no effect in asynplex."""


@dataclass(frozen=True)
class Settings:
    """The `options` of one solve, and what was said about its log, in HiGHS's terms."""

    options: Options
    output_flag: bool | None = None
    log_to_console: bool | None = None
    log_file: str | os.PathLike[str] | None = None

    def logging(
        self, console: bool | Sequence[TextIO] = False, *always: TextIO
    ) -> AbstractContextManager[object]:
        """A context in which solves write their log.

        `console` is the tool's own switch, or the streams that it uses as its console. The options override
        it. The streams in `always` get the log whatever the options say. The logger gets it unless something
        was said about the console, since that is usually where its records end up.
        """
        files = [self.log_file] if self.log_file and self.output_flag is not False else []
        if self.output_flag is False or self.log_to_console is False:
            return log_to(*always, *files)
        if console or self.log_to_console or self.output_flag:
            streams = console if console and isinstance(console, Sequence) else [sys.stdout]
            return log_to(*always, *files, *streams)
        return log_to(*always, *files, propagate=True) if always or files else nullcontext()


def simplified(name: object) -> str:
    return str(name).lower().replace("_", "")


def as_path(name: str, value: Any) -> object:
    return value if isinstance(value, str | os.PathLike) else refuse(name, "a path", value)


def check_for_values_of(option: str) -> Check:
    """The check of an option that takes only the values that `foreign.VALUES` lists."""
    wanted = " or ".join(map(repr, foreign.VALUES[option]))
    return lambda name, value: refuse(name, wanted, value)


CHECKS: dict[str, Check] = {
    **{option: check_for_values_of(option) for option in foreign.VALUES},
    **{option: rule.check for option, rule in RULES.items()},
    "log_file": as_path,
}
OPTION_BY_NAME = {
    simplified(name): option
    for option in CHECKS
    for name in [option, *foreign.SYNONYMS.get(option, "").split()]
}
REASON_BY_NAME = {
    simplified(name): reason for reason, names in foreign.WITHOUT_EFFECT.items() for name in names.split()
}
AGREEING_VALUES = {simplified(name): values for name, values in foreign.AGREEING_VALUES.items()}
KNOWN_NAMES = {
    simplified(name): name
    for names in [foreign.IRRELEVANT, *foreign.WITHOUT_EFFECT.values(), *foreign.SYNONYMS.values(), *CHECKS]
    for name in names.split()
}


def is_known(name: str) -> bool:
    return simplified(name) in KNOWN_NAMES


def parsed(value: Any) -> Any:
    """A number in place of its text, and an int in place of a whole float.

    HiGHS takes any value as text, and a YAML reader gives 1e-5 as text.
    """
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    return int(value) if isinstance(value, float | np.floating) and value.is_integer() else value


def reason_to_ignore(name: str, value: Any) -> str | None:
    """Why this option has no effect, if its own solver would have acted on it."""
    key = simplified(name)
    if value is None or (key in AGREEING_VALUES and parsed(value) in AGREEING_VALUES[key]):
        return None
    if key in foreign.MISSING_METHODS and parsed(value) in foreign.MISSING_METHODS[key]:
        return "asynplex has no such method"
    return REASON_BY_NAME.get(key)


def translated(name: str, value: Any) -> dict[str, Any]:
    """Translate one option. The result is empty if it has no effect. Errors use the caller's `name`."""
    option = OPTION_BY_NAME.get(simplified(name))
    if option is None:
        if value is not None and not is_known(name):
            raise unknown_option_error(name)
        return {}
    if option != "log_file":
        value = parsed(value)
    if option == "cores" != name and (value is None or (isinstance(value, Real) and value <= 0)):
        return {}  # other solvers take this to mean their default
    if isinstance(value, float) and (abs(value) if option == "objective_limit" else value) == np.inf:
        value = None
    if value is None:
        return {option: RULES[option].default} if option in RULES else {}
    word = value.lower() if isinstance(value, str) else value
    if isinstance(word, str | Real | np.bool_) and word in foreign.VALUES.get(option, ()):
        return {option: foreign.VALUES[option][word]}
    return {option: CHECKS[option](name, value)}


def unknown_option_error(name: str) -> InputError:
    similar = get_close_matches(simplified(name), KNOWN_NAMES, 1, 0.8)
    hint = f" (did you mean {KNOWN_NAMES[similar[0]]!r}?)" if similar else ""
    return InputError(
        f"asynplex has no option {name!r}; it has threads, {', '.join(RULES)}, "
        f"and takes those of HiGHS and Gurobi{hint}"
    )


def translate_layer(layer: Mapping[str, Any]) -> dict[str, Any]:
    """Our own name for an option takes precedence, and otherwise the least value among its synonyms."""
    found: dict[str, Any] = {}
    for name in sorted(layer, key=RULES.__contains__):
        for option, value in translated(name, layer[name]).items():
            if name != option and isinstance(earlier := found.get(option), Real):
                value = earlier if value is None else min(earlier, value)
            found[option] = value
    # HiGHS names a method with two options, of which the second matters only to the simplex method.
    solver, strategy = found.pop("solver", None), found.pop("simplex_strategy", None)
    if method := solver if solver == "barrier" else strategy or solver:
        found.setdefault("method", method)
    return found


def settings_from(*layers: Mapping[str, Any], warning: type[Warning] = IgnoredOptionWarning) -> Settings:
    """Merge layers of options, of which the later override the earlier, and warn of those with no effect."""
    options: dict[str, Any] = {}
    ignored: dict[str, list[str]] = {}
    for layer in layers:
        usable = {}
        for name, value in layer.items():
            if reason := reason_to_ignore(name, value):
                ignored.setdefault(reason, []).append(name)
            else:
                usable[name] = value
        options |= translate_layer(usable)
    if ignored:
        parts = [f"{', '.join(names)} ({reason})" for reason, names in ignored.items()]
        warn(f"These options have no effect: {'; '.join(parts)}", warning, stacklevel=2)
    log = {name: options.pop(name, None) for name in ("output_flag", "log_to_console", "log_file")}
    return Settings(cast(Options, options), **log)
