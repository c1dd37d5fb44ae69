"""Empty and redundant rows: a row bound that the column bounds already enforce is dropped.

A row left with no bound goes, and comes back basic. Dropping one of two bounds needs no undo step.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import inf

    from asynplex.solver_core.presolve.constants import (
        EMPTY_ROW,
        PRIMAL_SLACK,
        REDUNDANT_ROW,
    )
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model


def remove_empty_row(model: Model, row: int) -> None:
    if model.lower[row] > model.clear_conflict or model.upper[row] < -model.clear_conflict:
        model.hopeless = True
    drop_row(model, row, EMPTY_ROW)


def relax_row(model: Model, row: int) -> None:
    """The row's activity must be valid."""
    lower, upper = model.lower[row], model.upper[row]
    if model.least_infinite[row] == 0 and is_negligible(model, row, lower - model.least[row]):
        lower = -inf
    if model.most_infinite[row] == 0 and is_negligible(model, row, model.most[row] - upper):
        upper = inf
    if lower == -inf and upper == inf:
        drop_row(model, row, REDUNDANT_ROW)
    elif model.lower[row] < model.upper[row] and (lower < model.lower[row] or upper > model.upper[row]):
        model.set_bounds(row, lower, upper)


def is_negligible(model: Model, row: int, excess: float) -> bool:
    """Whether a row that can pass a bound by this much may count as within it."""
    return excess <= 0 or (excess <= PRIMAL_SLACK and excess <= PRIMAL_SLACK * model.largest(row))


def drop_row(model: Model, row: int, kind: int) -> None:
    model.journal.begin(kind)
    model.journal.write(row)
    model.journal.write_line(model, row)
    model.remove_line(row)


def undo_dropped_row(recovery: Recovery) -> None:
    row = recovery.read_int()
    activity = 0.0
    for _ in range(recovery.read_int()):
        column = recovery.read_int()
        activity += recovery.read() * recovery.value[column]
    recovery.value[row] = activity
    recovery.make_basic(row)
