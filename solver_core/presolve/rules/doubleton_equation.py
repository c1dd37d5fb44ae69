"""Doubleton equation: in `a x + b z = r`, the bounds of x move to z, and x is then free to be substituted.

If z ends at a bound that came from x, the two change places in the basis.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        AT_ZERO,
        BOUND_CANCELLATION,
        DOUBLETON_BOUNDS,
        DOUBLETON_EQUATION,
        MAX_RATIO,
        PIVOT_THRESHOLD,
    )
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.substitution import stays_in_range, substitute


def remove_doubleton_equation(model: Model, row: int) -> bool:
    leaving, staying = model.start[row], model.start[row] + 1
    if model.length[model.other[leaving]] > model.length[model.other[staying]]:
        leaving, staying = staying, leaving
    if fabs(model.value[leaving]) < PIVOT_THRESHOLD * fabs(model.value[staying]):
        leaving, staying = staying, leaving
    if fabs(model.value[leaving]) > MAX_RATIO * fabs(model.value[staying]):
        return False
    if not stays_in_range(model, model.cross_position[leaving]):
        return False
    removed, kept = model.other[leaving], model.other[staying]
    removed_entry, kept_entry = model.value[leaving], model.value[staying]
    bound = model.lower[row]
    first = difference(bound, removed_entry * model.lower[removed], BOUND_CANCELLATION) / kept_entry
    second = difference(bound, removed_entry * model.upper[removed], BOUND_CANCELLATION) / kept_entry
    lower, upper = min(first, second), max(first, second)
    if model.proves_infeasible(row, kept, kept_entry, lower, upper):
        return True
    sides = model.tighten(kept, lower, upper)
    if sides:
        model.stack.begin(DOUBLETON_BOUNDS)
        model.stack.write(row)
        model.stack.write(removed)
        model.stack.write(kept)
        model.stack.write(removed_entry)
        model.stack.write(kept_entry)
        model.stack.write(sides)
    substitute(model, model.cross_position[leaving], DOUBLETON_EQUATION)
    return True


def undo_doubleton_bounds(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    removed = postsolve.read_int()
    kept = postsolve.read_int()
    removed_entry = postsolve.read()
    kept_entry = postsolve.read()
    status = postsolve.status[kept]
    if postsolve.read_int() & status and status != AT_ZERO:
        change = postsolve.reduced_cost[kept] / kept_entry
        postsolve.reduced_cost[row] += change
        postsolve.set_status_by_sign(row)
        postsolve.reduced_cost[removed] = -removed_entry * change
        opposed = (removed_entry > 0) == (kept_entry > 0)
        postsolve.status[removed] = AT_LOWER + AT_UPPER - status if opposed else status
        postsolve.make_basic(kept)
