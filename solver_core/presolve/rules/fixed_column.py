"""Fixed column: a column whose value is known moves into the row bounds and the offset.

Other rules call `fix_column` too, once they have shown at which bound a column may be fixed.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        BOUND_CANCELLATION,
        FIXED_COLUMN,
    )
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve, nonbasic_value


def remove_if_fixed(model: Model, column: int) -> bool:
    lower, upper = model.lower[column], model.upper[column]
    if not upper - lower <= BOUND_CANCELLATION * min(fabs(lower), fabs(upper)) < inf:
        return False
    model.upper[column] = lower
    fix_column(model, column, AT_LOWER, FIXED_COLUMN)
    return True


def fix_column(model: Model, column: int, status: int, kind: int) -> None:
    value = nonbasic_value(status, model.lower[column], model.upper[column])
    model.stack.begin(kind)
    model.stack.write(column)
    model.stack.write(status)
    model.stack.write(model.lower[column] == model.upper[column])
    model.stack.write(value)
    model.stack.write(model.cost[column])
    model.stack.write_line(model, column)
    if value != 0:
        shift_rows(model, column, value)
    model.remove_line(column)


def shift_rows(model: Model, column: int, value: float) -> None:
    """Take `value` times the column out of the row bounds and the objective."""
    model.offset += model.cost[column] * value
    for p in range(model.start[column], model.start[column] + model.length[column]):
        row, term = model.other[p], model.value[p] * value
        model.lower[row] = difference(model.lower[row], term, BOUND_CANCELLATION)
        model.upper[row] = difference(model.upper[row], term, BOUND_CANCELLATION)


def undo_fixed_column(postsolve: Postsolve) -> None:
    column = postsolve.read_int()
    postsolve.status[column] = postsolve.read_int()
    either_bound = postsolve.read_int()
    value = postsolve.read_bound()
    reduced_cost = postsolve.read_cost()
    for _ in range(postsolve.read_int()):
        row = postsolve.read_int()
        entry = postsolve.read()
        reduced_cost -= entry * postsolve.reduced_cost[row]
        postsolve.value[row] += entry * value
    postsolve.value[column] = value
    postsolve.reduced_cost[column] = reduced_cost
    if either_bound:
        postsolve.set_status_by_sign(column)
