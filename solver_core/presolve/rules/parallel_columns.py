"""Parallel columns: one column is `ratio` times another.

If the costs are in the same ratio, only `kept + ratio * removed` matters, and the two columns are merged into
that one variable. Otherwise it always pays to exchange one for the other. So if the cheaper has no bound in
the way, the dearer is dominated and is fixed at a bound.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf, isinf

    from asynplex.solver_core.presolve.constants import (
        AT_LOWER,
        AT_UPPER,
        AT_ZERO,
        BASIC,
        BOUND_CANCELLATION,
        CANCELLATION,
        DOMINATED_PARALLEL_COLUMN,
        HUGE_BOUND,
        PARALLEL_COLUMNS,
    )
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve, nonbasic_status, nonbasic_value
    from asynplex.solver_core.presolve.rules.fixed_column import fix_column
    from asynplex.solver_core.presolve.rules.implied_bounds import implied_free_sides


def reduce_parallel_columns(model: Model, column: int, other: int, ratio: float) -> None:
    """`column` is `ratio` times `other`. Either may be removed, or neither."""
    excess = difference(model.cost[column], ratio * model.cost[other], CANCELLATION)
    if excess == 0:
        if can_merge(model, other, column, ratio):
            model.stack.begin(PARALLEL_COLUMNS)
            merge(model, other, column, ratio)
    elif not fix_if_dominated(model, column, other, ratio, excess):
        fix_if_dominated(model, other, column, 1 / ratio, -excess / ratio)


def fix_if_dominated(model: Model, column: int, other: int, ratio: float, excess: float) -> bool:
    """The reduced cost of `column` is `excess` more than `ratio` times that of `other`."""
    if not fabs(model.lower[column] if excess > 0 else model.upper[column]) < HUGE_BOUND:
        return False
    if not drop_implied_bound(model, other, AT_UPPER if (excess > 0) == (ratio > 0) else AT_LOWER):
        return False
    fix_column(model, column, AT_LOWER if excess > 0 else AT_UPPER, DOMINATED_PARALLEL_COLUMN)
    return True


def drop_implied_bound(model: Model, column: int, side: int) -> bool:
    """Return whether the column has no bound on this side, after dropping one that its rows imply.

    An implied bound must really be dropped. The column could otherwise be nonbasic there, with a reduced cost
    that makes the dominated column dual infeasible. A column's only finite bound is kept.
    """
    lower, upper = model.lower[column], model.upper[column]
    if isinf(upper if side == AT_UPPER else lower):
        return True
    if isinf(lower) or isinf(upper) or not implied_free_sides(model, column, side) & side:
        return False
    model.set_bounds(column, lower if side == AT_UPPER else -inf, inf if side == AT_UPPER else upper)
    return True


def merged_bounds(model: Model, kept: int, removed: int, ratio: float) -> tuple[float, float]:
    first, second = -ratio * model.lower[removed], -ratio * model.upper[removed]
    return (
        difference(model.lower[kept], max(first, second), BOUND_CANCELLATION),
        difference(model.upper[kept], min(first, second), BOUND_CANCELLATION),
    )


def can_merge(model: Model, kept: int, removed: int, ratio: float) -> bool:
    """A free sum may be nonbasic at zero, and both columns must then be able to be nonbasic too."""
    lower, upper = merged_bounds(model, kept, removed, ratio)
    if nonbasic_status(lower, upper) != AT_ZERO:
        return True
    return default_value(model, kept) + ratio * default_value(model, removed) == 0


def default_value(model: Model, variable: int) -> float:
    lower, upper = model.lower[variable], model.upper[variable]
    return nonbasic_value(nonbasic_status(lower, upper), lower, upper)


def merge(model: Model, kept: int, removed: int, ratio: float) -> None:
    """Let `kept` stand for `kept + ratio * removed`. The caller has begun the step."""
    model.stack.write(kept)
    model.stack.write(removed)
    model.stack.write(ratio)
    model.stack.write(model.lower[kept])
    model.stack.write(model.upper[kept])
    model.stack.write(model.lower[removed])
    model.stack.write(model.upper[removed])
    model.lower[kept], model.upper[kept] = merged_bounds(model, kept, removed, ratio)
    model.mark_changed(kept)
    model.remove_line(removed)


def undo_merge(postsolve: Postsolve) -> None:
    """Split the sum so that at most one part is basic, and that is never a `kept` with equal bounds."""
    kept = postsolve.read_int()
    removed = postsolve.read_int()
    ratio = postsolve.read()
    kept_lower = postsolve.read_bound()
    kept_upper = postsolve.read_bound()
    lower = postsolve.read_bound()
    upper = postsolve.read_bound()
    total, kept_status = postsolve.value[kept], postsolve.status[kept]
    status = nonbasic_status(lower, upper)
    if kept_status == AT_ZERO:
        kept_status = nonbasic_status(kept_lower, kept_upper)
    elif kept_status != BASIC:
        status = kept_status if ratio > 0 else AT_LOWER + AT_UPPER - kept_status
    else:
        share = total - ratio * nonbasic_value(status, lower, upper)
        if share <= kept_lower or share >= kept_upper:
            kept_status, status = AT_LOWER if share <= kept_lower else AT_UPPER, BASIC
    value = nonbasic_value(status, lower, upper)
    kept_value = nonbasic_value(kept_status, kept_lower, kept_upper)
    postsolve.value[kept] = total - ratio * value if kept_status == BASIC else kept_value
    postsolve.value[removed] = (total - kept_value) / ratio if status == BASIC else value
    postsolve.status[kept], postsolve.status[removed] = kept_status, status
    postsolve.reduced_cost[removed] = ratio * postsolve.reduced_cost[kept]
