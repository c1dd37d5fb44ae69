"""The table of the classes that play each role, with any variants that the caller has given."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.dual_iteration import DualIterationActor
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.iteration import IterationActor
from asynplex.actors.roles.row_manager import RowManager
from asynplex.actors.runtime import Actor
from asynplex.solver_core.errors import InputError

Variant = Callable[..., Actor[Any]]  # a subclass of a role, or a `partial` of one
Variants = dict[type, Variant]  # by the role that each replaces

# A row manager is also a column manager, so it is looked for first.
ROLES = InvertActor, IterationActor, DualIterationActor, RowManager, ColumnManager, BasisManager


def class_of(variant: object) -> object:
    return variant.func if isinstance(variant, partial) else variant


def by_role(variants: Iterable[Variant]) -> Variants:
    """Raises InputError unless each variant extends a role, and no two extend the same."""
    found: Variants = {}
    for variant in variants:
        kind = class_of(variant)
        role = next((role for role in ROLES if isinstance(kind, type) and issubclass(kind, role)), None)
        if role is None:
            names = ", ".join(role.__name__ for role in ROLES)
            raise InputError(f"each of roles must be a subclass of one of {names}, not {variant!r:.80}")
        if role in found:
            raise InputError(f"roles has two variants of {role.__name__}: {found[role]!r} and {variant!r}")
        found[role] = variant
    return found


def method_for(variants: Iterable[Variant]) -> str:
    """What "auto" means with these variants: the one method that they are for, so that they do run."""
    roles = by_role(variants).keys()
    is_primal, is_dual = (
        bool(roles & {IterationActor, ColumnManager}),
        bool(roles & {DualIterationActor, RowManager}),
    )
    return "auto" if is_primal == is_dual else "primal" if is_primal else "dual"
