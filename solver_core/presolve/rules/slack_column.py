"""Slack column: a column singleton with no cost is parallel to its row's own variable, and merges with it.

In an equation it may have a cost, which first moves to the row's other columns. The equation becomes an
inequality, which a primal simplex starting from the rows' own variables is far more likely to satisfy.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.presolve.constants import LONE_PIVOT_THRESHOLD, REDUNDANT_ROW, SLACK_COLUMN
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.parallel_columns import merge, undo_merge
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row
    from asynplex.solver_core.presolve.rules.substitution import shift_costs


def remove_if_slack(model: Model, column: int) -> bool:
    row, entry = model.other[model.start[column]], model.value[model.start[column]]
    equation = model.lower[row] == model.upper[row]
    if not equation and model.cost[column] != 0:
        return False
    if not model.has_activity(row) or fabs(entry) < LONE_PIVOT_THRESHOLD * model.row_peak(row):
        return False
    dual = model.cost[column] / entry
    if dual != 0:
        model.offset += dual * model.lower[row]
        shift_costs(model, row, dual)
    model.journal.begin(SLACK_COLUMN)
    model.journal.write(row)
    model.journal.write(equation)
    model.journal.write(dual)
    bounded_sides = finite_sides(model, row)
    merge(model, row, column, -entry)
    if model.lower[row] == -inf and model.upper[row] == inf:
        drop_row(model, row, REDUNDANT_ROW)
    elif equation or bounded_sides != finite_sides(model, row):
        model.set_bounds(row, model.lower[row], model.upper[row])  # its columns have new costs and freedom
    return True


def finite_sides(model: Model, row: int) -> int:
    return (model.lower[row] > -inf) + (model.upper[row] < inf)


def undo_slack_column(recovery: Recovery) -> None:
    row = recovery.read_int()
    equation = recovery.read_int()
    dual = recovery.read_cost()
    undo_merge(recovery)
    if equation:
        recovery.reduced_cost[row] += dual
        recovery.rest_by_sign(row)
