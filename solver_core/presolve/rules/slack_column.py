"""Slack column: a column singleton with no cost is parallel to its row's logical, and is merged with it.

In an equation it may have a cost, which first moves to the row's other columns. The equation becomes an
inequality, which the logical basis is far more likely to satisfy. But no cost is moved to a free column that
has none, such as a weight in a regression: that would make the logical basis dual infeasible.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import REDUNDANT_ROW, SINGLETON_PIVOT_THRESHOLD, SLACK_COLUMN
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.parallel_columns import merge, undo_merge
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row
    from asynplex.solver_core.presolve.rules.substitution import shift_costs


def remove_if_slack(model: Model, column: int) -> bool:
    row, entry = model.other[model.start[column]], model.value[model.start[column]]
    equation = model.lower[row] == model.upper[row]
    if not equation and model.cost[column] != 0:
        return False
    if not model.has_activity(row) or fabs(entry) < SINGLETON_PIVOT_THRESHOLD * model.row_max(row):
        return False
    dual = model.cost[column] / entry
    if dual != 0:
        if has_free_column_without_cost(model, row):
            return False
        model.offset += dual * model.lower[row]
        shift_costs(model, row, dual)
    model.stack.begin(SLACK_COLUMN)
    model.stack.write(row)
    model.stack.write(equation)
    model.stack.write(dual)
    bounded_sides = finite_sides(model, row)
    merge(model, row, column, -entry)
    if model.lower[row] == -inf and model.upper[row] == inf:
        drop_row(model, row, REDUNDANT_ROW)
    elif equation or bounded_sides != finite_sides(model, row):
        # This queues the columns of the row, whose costs or locks have changed.
        model.set_bounds(row, model.lower[row], model.upper[row])
    return True


def has_free_column_without_cost(model: Model, row: int) -> bool:
    """Only the first entries of a long row are tried, since each of its singletons may ask."""
    for p in range(model.start[row], model.start[row] + min(model.length[row], 200)):
        column = model.other[p]
        if model.cost[column] == 0 and model.lower[column] == -inf and model.upper[column] == inf:
            return True
    return False


def finite_sides(model: Model, row: int) -> int:
    return (model.lower[row] > -inf) + (model.upper[row] < inf)


def undo_slack_column(postsolve: Postsolve) -> None:
    row = postsolve.read_int()
    equation = postsolve.read_int()
    dual = postsolve.read_cost()
    undo_merge(postsolve)
    if equation:
        postsolve.reduced_cost[row] += dual
        postsolve.set_status_by_sign(row)
