"""The options of a solve. Each is declared once, with its type, its default and its check."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from numbers import Integral, Real
from operator import is_not
from typing import Annotated, Any, NamedTuple, NoReturn, TypedDict, cast, get_type_hints

from asynplex.actors.roles.variants import Variant, by_role, method_for
from asynplex.actors.runtime.observer import Observer
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import as_flag
from asynplex.solver_core.numerics.tolerances import FINEST_TOLERANCE
from asynplex.transport import Transport
from asynplex.transport.base import MOST_WORKERS

METHODS = ("auto", "primal", "dual", "barrier", "paper")
PRICING_RULES = ("steepest", "dantzig")

Check = Callable[[str, Any], object]  # takes an option's name and value, and converts the value or raises


class Rule(NamedTuple):
    """The default value of an option, and the check of any other value."""

    default: object
    check: Check


def refuse(name: str, wanted: str, value: object) -> NoReturn:
    raise InputError(f"{name} must be {wanted}, not {value!r:.80}")


def is_at_least(value: float, least: float, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool) and value >= least


def as_count(name: str, value: Any) -> int:
    if not is_at_least(value, 1, Integral):
        refuse(name, "a whole number, at least 1", value)
    return int(value)


def as_workers(name: str, value: Any) -> int:
    if as_count(name, value) > MOST_WORKERS:
        refuse(name, f"at most {MOST_WORKERS}", value)
    return int(value)


def limit(kind: type, convert: type, wanted: str) -> Check:
    """The check of a limit. One that is too large ever to be reached becomes None."""

    def check(name: str, value: Any) -> object:
        if value is not None and not is_at_least(value, 0, kind):
            refuse(name, f"{wanted}, at least 0", value)
        return None if value is None or value > sys.maxsize else convert(value)

    return check


def as_tolerance(name: str, value: Any) -> float | None:
    if value is not None and not (is_at_least(value, 0, Real) and FINEST_TOLERANCE <= value < 1):
        refuse(name, f"a number below 1, and at least {FINEST_TOLERANCE:g}", value)
    return None if value is None else float(value)


def as_objective(name: str, value: Any) -> float | None:
    if value is not None and not is_at_least(value, -math.inf, Real):
        refuse(name, "a number", value)
    return None if value is None else float(value)


def one_of(words: tuple[str, ...]) -> Check:
    wanted = " or ".join(map(repr, words))
    return lambda name, value: value if value in words else refuse(name, wanted, value)


def optional(kind: type, wanted: str) -> Check:
    return lambda name, value: (
        value if value is None or isinstance(value, kind) else refuse(name, wanted, value)
    )


def as_one_observer(name: str, value: Any) -> object:
    from asynplex.actors.runtime.observers import as_observer

    check = optional(Observer, "an Observer, such as a Trace, or a list of them")
    is_list = isinstance(value, list | tuple) and all(isinstance(member, Observer) for member in value)
    return check(name, as_observer(value) if is_list else value)


def as_roles(name: str, value: Any) -> tuple[Variant, ...]:
    if not isinstance(value, list | tuple):
        refuse(name, "a list of subclasses of the roles", value)
    return tuple(by_role(value).values())


class PortableOptions(TypedDict, total=False):
    """The options that say how to solve. They can be sent to another process with a problem."""

    pricing: Annotated[str, Rule("steepest", one_of(PRICING_RULES))]
    presolve: Annotated[bool, Rule(True, as_flag)]
    basis: Annotated[Basis | None, Rule(None, optional(Basis, "a Basis, such as result.basis"))]
    time_limit: Annotated[float | None, Rule(None, limit(Real, float, "in seconds"))]
    iteration_limit: Annotated[int | None, Rule(None, limit(Integral, int, "a whole number"))]
    method: Annotated[str, Rule("auto", one_of(METHODS))]
    tolerance: Annotated[float | None, Rule(None, as_tolerance)]
    objective_limit: Annotated[float | None, Rule(None, as_objective)]


class Options(PortableOptions, total=False):
    """All the keywords of `solve`, which also say where the actors run and what observes them."""

    workers: Annotated[int, Rule(1, as_workers)]
    cores: Annotated[int, Rule(1, as_count)]
    transport: Annotated[Transport | None, Rule(None, optional(Transport, "a Transport object"))]
    observer: Annotated[Observer | None, Rule(None, as_one_observer)]
    roles: Annotated[Sequence[Variant], Rule((), as_roles)]


RULES: dict[str, Rule] = {
    name: hint.__metadata__[0] for name, hint in get_type_hints(Options, include_extras=True).items()
}
DEFAULTS = {name: rule.default for name, rule in RULES.items()}


def options_among(arguments: Mapping[str, Any]) -> Options:
    """Check each option in a call's arguments, and fill in the defaults. Other arguments are ignored."""
    values, defaults = DEFAULTS.copy(), DEFAULTS.values()
    # This loops in C over the options that keep their defaults, which on a re-solve are nearly all.
    for name in compress(DEFAULTS, map(is_not, map(arguments.get, DEFAULTS, defaults), defaults)):
        values[name] = RULES[name].check(name, arguments[name])
    options = cast(Options, values)
    if options["roles"] and options["method"] == "auto":
        options["method"] = method_for(options["roles"])
    return options
