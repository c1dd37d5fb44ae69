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
        PIVOT_THRESHOLD,
        WIDEST_RATIO,
    )
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.rules.substitution import stays_in_range, substitute


def remove_doubleton_equation(model: Model, row: int) -> bool:
    leaving, staying = model.start[row], model.start[row] + 1
    if model.length[model.other[leaving]] > model.length[model.other[staying]]:
        leaving, staying = staying, leaving
    if fabs(model.value[leaving]) < PIVOT_THRESHOLD * fabs(model.value[staying]):
        leaving, staying = staying, leaving
    if fabs(model.value[leaving]) > WIDEST_RATIO * fabs(model.value[staying]):
        return False
    if not stays_in_range(model, model.twin[leaving]):
        return False
    removed, kept = model.other[leaving], model.other[staying]
    removed_entry, kept_entry = model.value[leaving], model.value[staying]
    bound = model.lower[row]
    first = difference(bound, removed_entry * model.lower[removed], BOUND_CANCELLATION) / kept_entry
    second = difference(bound, removed_entry * model.upper[removed], BOUND_CANCELLATION) / kept_entry
    lower, upper = min(first, second), max(first, second)
    if model.refutes(row, kept, kept_entry, lower, upper):
        return True
    sides = model.tighten(kept, lower, upper)
    if sides:
        model.journal.begin(DOUBLETON_BOUNDS)
        model.journal.write(row)
        model.journal.write(removed)
        model.journal.write(kept)
        model.journal.write(removed_entry)
        model.journal.write(kept_entry)
        model.journal.write(sides)
    substitute(model, model.twin[leaving], DOUBLETON_EQUATION)
    return True


def undo_doubleton_bounds(recovery: Recovery) -> None:
    row = recovery.read_int()
    removed = recovery.read_int()
    kept = recovery.read_int()
    removed_entry = recovery.read()
    kept_entry = recovery.read()
    status = recovery.status[kept]
    if recovery.read_int() & status and status != AT_ZERO:
        change = recovery.reduced_cost[kept] / kept_entry
        recovery.reduced_cost[row] += change
        recovery.rest_by_sign(row)
        recovery.reduced_cost[removed] = -removed_entry * change
        opposed = (removed_entry > 0) == (kept_entry > 0)
        recovery.status[removed] = AT_LOWER + AT_UPPER - status if opposed else status
        recovery.make_basic(kept)
