"""Empty and redundant rows: a row bound that the column bounds already enforce is dropped.

A row left with no bound goes, and comes back basic. Dropping one of two bounds needs no undo step.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import inf

    from asynplex.solver_core.presolve.constants import (
        EMPTY_ROW,
        REDUNDANT_ROW,
    )
    from asynplex.solver_core.presolve.model import Model, excess
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve


def remove_empty_row(model: Model, row: int) -> None:
    if model.conflicts(model.lower[row], 0.0) or model.conflicts(0.0, model.upper[row]):
        model.add_to_proof(row, 1.0 if model.lower[row] > 0 else -1.0)
    else:
        drop_row(model, row, EMPTY_ROW)


def relax_row(model: Model, row: int) -> None:
    """The row's activity must be valid."""
    lower, upper = model.lower[row], model.upper[row]
    if lower > -inf and excess(model.min_dominant[row], model.min_residual[row], lower) >= 0:
        lower = -inf
    if upper < inf and excess(model.max_dominant[row], model.max_residual[row], upper) <= 0:
        upper = inf
    if lower == -inf and upper == inf:
        drop_row(model, row, REDUNDANT_ROW)
    elif model.lower[row] < model.upper[row] and (lower < model.lower[row] or upper > model.upper[row]):
        model.set_bounds(row, lower, upper)


def drop_row(model: Model, row: int, kind: int) -> None:
    model.stack.begin(kind)
    model.stack.write(row)
    model.stack.write_line(model, row)
    model.remove_line(row)


def undo_dropped_row(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    activity = 0.0
    for _ in range(postsolve.read_int()):
        column = postsolve.read_int()
        activity += postsolve.read() * postsolve.value[column]
    postsolve.value[row] = activity
    postsolve.make_basic(row)
