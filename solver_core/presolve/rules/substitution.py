"""Substitution: solve an equation for one column and put the result into the other rows and the costs.

This is one step of Gaussian elimination. The caller has shown that the column's bounds cannot bind, so the
column comes back basic, and the equation's dual is the one that makes its reduced cost zero.

The update is the same by row as by column. It runs along whichever has fewer entries to search.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from asynplex.solver_core.presolve.constants import CANCELLATION
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.rules.fixed_column import shift_rows


def substitute(model: Model, pivot: int, kind: int) -> None:
    """`pivot` is a position in the column, and the row that crosses there is an equation."""
    row, column, entry = model.other[pivot], model.other[model.twin[pivot]], model.value[pivot]
    model.remove_entry(pivot)
    model.journal.begin(kind)
    model.journal.write(row)
    model.journal.write(column)
    model.journal.write(entry)
    model.journal.write(model.lower[row])
    model.journal.write(model.cost[column])
    model.journal.write_line(model, row)
    model.journal.write_line(model, column)
    shift_rows(model, column, model.lower[row] / entry)
    shift_costs(model, row, model.cost[column] / entry)
    if model.length[column] > 0:
        if search_length(model, column) <= search_length(model, row):
            eliminate(model, row, column, entry)
        else:
            eliminate(model, column, row, entry)
    model.remove_line(column)
    model.remove_line(row)


def shift_costs(model: Model, row: int, dual: float) -> None:
    """Take `dual` times the row out of the costs."""
    if dual != 0:
        for p in range(model.start[row], model.start[row] + model.length[row]):
            column = model.other[p]
            model.cost[column] = difference(model.cost[column], dual * model.value[p], CANCELLATION)


def search_length(model: Model, line: int) -> int:
    """The number of entries in the lines that cross this one."""
    total = 0
    for p in range(model.start[line], model.start[line] + model.length[line]):
        total += model.length[model.other[p]]
    model.work += model.length[line]
    return total


def eliminate(model: Model, source: int, guide: int, entry: float) -> None:
    """Subtract a multiple of `source` from each line that crosses `guide`. The pivot is in neither."""
    for k in range(model.length[guide]):
        target = model.other[model.start[guide] + k]
        multiplier = model.value[model.start[guide] + k] / entry
        model.work += model.length[source] + model.length[target]
        mark_line(model, source)
        # Backwards, so that an entry moved into a gap has been seen already.
        for p in range(model.start[target] + model.length[target] - 1, model.start[target] - 1, -1):
            place = model.mark[model.other[p]]
            if place:
                model.mark[model.other[p]] = 0
                term = multiplier * model.value[model.start[source] + place - 1]
                result = difference(model.value[p], term, CANCELLATION)
                model.value[p] = model.value[model.twin[p]] = result
                if result == 0:
                    model.remove_entry(p)
        for place in range(model.length[source]):
            crossing = model.other[model.start[source] + place]
            if model.mark[crossing]:
                model.mark[crossing] = 0
                model.add_entry(target, crossing, -multiplier * model.value[model.start[source] + place])


def mark_line(model: Model, line: int) -> None:
    """Mark each crossing line with its place in this one, counted from 1."""
    for k in range(model.length[line]):
        model.mark[model.other[model.start[line] + k]] = k + 1


def unmark_line(model: Model, line: int) -> None:
    for p in range(model.start[line], model.start[line] + model.length[line]):
        model.mark[model.other[p]] = 0


def undo_substitution(recovery: Recovery) -> None:
    row = recovery.read_int()
    column = recovery.read_int()
    entry = recovery.read()
    bound = recovery.read_bound()
    cost = recovery.read_cost()
    remainder = bound
    for _ in range(recovery.read_int()):
        other = recovery.read_int()
        remainder -= recovery.read() * recovery.value[other]
    for _ in range(recovery.read_int()):
        other = recovery.read_int()
        coefficient = recovery.read()
        cost -= coefficient * recovery.reduced_cost[other]
        recovery.value[other] += coefficient * (bound / entry)
    recovery.value[column] = remainder / entry
    recovery.make_basic(column)
    recovery.value[row] = bound
    recovery.reduced_cost[row] = cost / entry
    recovery.rest_by_sign(row)
