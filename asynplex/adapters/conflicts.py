"""A conflict in terms of another tool's model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from asynplex.explaining.conflict import SIDES, Conflict, Side, require_conflict, to_conflict
from asynplex.explaining.iis import IisSearch
from asynplex.explaining.solve_sequence import SharedOptions, run_sequence_sync
from asynplex.solver_core.analysis.triplets import Mask
from asynplex.solver_core.problem import Problem

__all__ = ["Limit", "ModelConflict"]


class Limit(NamedTuple):
    """One side of a constraint or variable of the model. If that is an array, `entry` tells where in it."""

    item: Any
    side: Side
    entry: Any = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelConflict(Conflict):
    """A `Conflict` that also holds its members as the model's own objects."""

    constraints: tuple[Limit, ...]
    variables: tuple[Limit, ...]


class Origin(NamedTuple):
    """The object of the tool's model that a row or a column was made from."""

    name: str
    item: Any
    entry: Any = None


def find_model_conflict(
    problem: Problem,
    row: Callable[[int], Origin],
    column: Callable[[int], Origin],
    time_limit: float | None,
    tolerance: float | None,
    background: Mask | None = None,
) -> ModelConflict:
    """Find a conflict. `background` marks the columns and rows that the tool added.

    Their limits always hold, and are never listed as members.
    """
    shared, n, row, column = SharedOptions(time_limit, tolerance), len(problem.c), cache(row), cache(column)
    search = IisSearch(problem, shared.tolerance, background)
    iis = require_conflict(run_sequence_sync(search.find(), shared))
    constraints: list[Limit] = []
    variables: list[Limit] = []
    for j in np.flatnonzero(iis.limits.variables & ~search.background).tolist():
        _, item, entry = column(j) if j < n else row(j - n)
        side = SIDES[bool(iis.limits.lower[j]), bool(iis.limits.upper[j])]
        (variables if j < n else constraints).append(Limit(item, side, entry))
    conflict = to_conflict(problem, iis, lambda i: row(i).name, lambda j: column(j).name)
    return ModelConflict(**vars(conflict), constraints=tuple(constraints), variables=tuple(variables))
