"""Substitution: solve an equation for one column and put the result into the other rows and the costs.

This is one step of Gaussian elimination. The caller has shown that the column's bounds cannot bind, so the
column comes back basic, and the equation's dual is the one that makes its reduced cost zero.

Even stable pivots compound along a chain: after 1,000 steps of `s[t + 1] = 0.5 * s[t]`, a coefficient is
1e-300 or 1e300. `stays_in_range` cuts such a chain into pieces whose numbers the simplex method can handle.

The update is the same by row as by column. It runs along whichever has fewer entries to search.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import CANCELLATION, MAX_RANGE_GROWTH
    from asynplex.solver_core.presolve.matrix import DynamicMatrix
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.fixed_column import shift_rows


def stays_in_range(model: Model, pivot: int) -> bool:
    """Whether the terms that a substitution adds to entries and costs are near the original's in size."""
    row, column, entry = (
        model.other[pivot],
        model.other[model.cross_position[pivot]],
        fabs(model.value[pivot]),
    )
    row_least, row_most = size_range(model, row, model.cross_position[pivot])
    column_least, column_most = size_range(model, column, pivot)
    return (
        row_most * column_most <= MAX_RANGE_GROWTH * model.largest_entry * entry
        and MAX_RANGE_GROWTH * row_least * column_least >= model.smallest_entry * entry
        and row_most * fabs(model.cost[column]) <= MAX_RANGE_GROWTH * model.largest_cost * entry
    )


def size_range(matrix: DynamicMatrix, line: int, skipped: int) -> tuple[float, float]:
    """The least and the greatest size of a line's entries, leaving out the one at position `skipped`."""
    least, most = inf, 0.0
    for p in range(matrix.start[line], matrix.start[line] + matrix.length[line]):
        if p != skipped:
            least, most = min(least, fabs(matrix.value[p])), max(most, fabs(matrix.value[p]))
    matrix.work += matrix.length[line]
    return least, most


def substitute(model: Model, pivot: int, kind: int) -> None:
    """`pivot` is a position in the column, and the row that crosses there is an equation."""
    row, column, entry = model.other[pivot], model.other[model.cross_position[pivot]], model.value[pivot]
    model.remove_entry(pivot)
    model.stack.begin(kind)
    model.stack.write(row)
    model.stack.write(column)
    model.stack.write(entry)
    model.stack.write(model.lower[row])
    model.stack.write(model.cost[column])
    model.stack.write_line(model, row)
    model.stack.write_line(model, column)
    shift_rows(model, column, model.lower[row] / entry)
    shift_costs(model, row, model.cost[column] / entry)
    eliminate(model, row, column, entry)
    model.remove_line(column)
    model.remove_line(row)


def shift_costs(model: Model, row: int, dual: float) -> None:
    """Take `dual` times the row out of the costs."""
    if dual != 0:
        for p in range(model.start[row], model.start[row] + model.length[row]):
            column = model.other[p]
            model.cost[column] = difference(model.cost[column], dual * model.value[p], CANCELLATION)


def eliminate(matrix: DynamicMatrix, row: int, column: int, entry: float) -> None:
    """Update every other line for a pivot, which has been removed from its row and column."""
    if matrix.length[column] == 0:
        return
    if search_length(matrix, column) <= search_length(matrix, row):
        subtract_multiples(matrix, row, column, entry)
    else:
        subtract_multiples(matrix, column, row, entry)


def search_length(matrix: DynamicMatrix, line: int) -> int:
    """The number of entries in the lines that cross this one."""
    total = 0
    for p in range(matrix.start[line], matrix.start[line] + matrix.length[line]):
        total += matrix.length[matrix.other[p]]
    matrix.work += matrix.length[line]
    return total


def subtract_multiples(matrix: DynamicMatrix, source: int, cross_line: int, entry: float) -> None:
    """Subtract a multiple of `source` from each line that crosses `cross_line`."""
    for k in range(matrix.length[cross_line]):
        target = matrix.other[matrix.start[cross_line] + k]
        multiplier = matrix.value[matrix.start[cross_line] + k] / entry
        matrix.work += matrix.length[source] + matrix.length[target]
        mark_line(matrix, source)
        # Backwards, so that an entry moved into a gap has been seen already.
        for p in range(matrix.start[target] + matrix.length[target] - 1, matrix.start[target] - 1, -1):
            place = matrix.mark[matrix.other[p]]
            if place:
                matrix.mark[matrix.other[p]] = 0
                term = multiplier * matrix.value[matrix.start[source] + place - 1]
                result = difference(matrix.value[p], term, CANCELLATION)
                matrix.value[p] = matrix.value[matrix.cross_position[p]] = result
                if result == 0:
                    matrix.remove_entry(p)
        for place in range(matrix.length[source]):
            crossing = matrix.other[matrix.start[source] + place]
            if matrix.mark[crossing]:
                matrix.mark[crossing] = 0
                matrix.add_entry(target, crossing, -multiplier * matrix.value[matrix.start[source] + place])


def mark_line(matrix: DynamicMatrix, line: int) -> None:
    """Mark each crossing line with its place in this one, counted from 1."""
    for k in range(matrix.length[line]):
        matrix.mark[matrix.other[matrix.start[line] + k]] = k + 1


def unmark_line(matrix: DynamicMatrix, line: int) -> None:
    for p in range(matrix.start[line], matrix.start[line] + matrix.length[line]):
        matrix.mark[matrix.other[p]] = 0


def undo_substitution(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    column = postsolve.read_int()
    entry = postsolve.read()
    bound = postsolve.read_bound()
    cost = postsolve.read_cost()
    remainder = bound
    for _ in range(postsolve.read_int()):
        other = postsolve.read_int()
        remainder -= postsolve.read() * postsolve.value[other]
    for _ in range(postsolve.read_int()):
        other = postsolve.read_int()
        coefficient = postsolve.read()
        cost -= coefficient * postsolve.reduced_cost[other]
        postsolve.value[other] += coefficient * (bound / entry)
    postsolve.value[column] = remainder / entry
    postsolve.make_basic(column)
    postsolve.value[row] = bound
    postsolve.reduced_cost[row] = cost / entry
    postsolve.set_status_by_sign(row)
