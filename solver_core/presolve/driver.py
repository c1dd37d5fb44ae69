"""The order in which the rules are tried, and the undo step for each kind in the journal.

Cheap rules run on each line that changes, until none does. Rules that look at the whole program run in
rounds between, for as long as a round pays.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from asynplex.solver_core.presolve.constants import (
        AGGREGATION,
        BOXING,
        DEPENDENT_EQUATION,
        DOUBLETON_BOUNDS,
        DOUBLETON_EQUATION,
        EMPTY_ROW,
        FORCING_COLUMN,
        FORCING_ROW,
        FREE_COLUMN_SINGLETON,
        IMPLIED_EQUATION,
        IMPLIED_ROW,
        PARALLEL_COLUMNS,
        PARALLEL_ROWS,
        REDUNDANT_ROW,
        SINGLETON_ROW,
        SLACK_COLUMN,
    )
    from asynplex.solver_core.presolve.journal import Recovery
    from asynplex.solver_core.presolve.matrix import Matrix
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.rules.aggregation import aggregate, aggregate_all
    from asynplex.solver_core.presolve.rules.boxing import undo_boxing
    from asynplex.solver_core.presolve.rules.dependent_equations import Dependencies
    from asynplex.solver_core.presolve.rules.doubleton_equation import (
        remove_doubleton_equation,
        undo_doubleton_bounds,
    )
    from asynplex.solver_core.presolve.rules.dual_fixing import fix_if_unopposed, undo_forcing_column
    from asynplex.solver_core.presolve.rules.fixed_charge import bind_fixed_charge
    from asynplex.solver_core.presolve.rules.fixed_column import remove_if_fixed, undo_fixed_column
    from asynplex.solver_core.presolve.rules.forcing_row import remove_if_forcing, undo_forcing_row
    from asynplex.solver_core.presolve.rules.implied_bounds import ImpliedBounds
    from asynplex.solver_core.presolve.rules.implied_equation import undo_implied_equation
    from asynplex.solver_core.presolve.rules.parallel_columns import undo_merge
    from asynplex.solver_core.presolve.rules.parallel_lines import ParallelSearch
    from asynplex.solver_core.presolve.rules.redundant_row import (
        relax_row,
        remove_empty_row,
        undo_dropped_row,
    )
    from asynplex.solver_core.presolve.rules.singleton_row import remove_singleton_row, undo_folded_row
    from asynplex.solver_core.presolve.rules.slack_column import remove_if_slack, undo_slack_column
    from asynplex.solver_core.presolve.rules.substitution import undo_substitution

MOST_ROUNDS = 20
WORTHWHILE = 0.03  # the share of the lines that a round must remove to earn another
THINNING = 0.2  # or the share of the entries: a few long rows can hide parallel columns
SLOWING = 0.05  # the share below which slack columns have waited long enough


def reduce(model: Model) -> bool:
    """Apply the rules. False if there is no reduced program worth solving."""
    implied = ImpliedBounds(model.lines)
    parallel = ParallelSearch(model.lines)
    dependencies = Dependencies(model.lines)
    with cython.nogil:
        run_rounds(model, implied, parallel)
        has_core = dependencies.find_core(model) > 0 and model.running()
        entries = dependencies.join_rows(model) if has_core else 0
    if has_core:
        core = Matrix(model.columns, model.lines - model.columns, entries)
        with cython.nogil:
            before = model.remaining
            dependencies.drop_dependent_rows(model, core)
            settle(model, True)
            if before - model.remaining > WORTHWHILE * before:
                run_rounds(model, implied, parallel)
    if model.exhausted or model.journal.exhausted:
        raise MemoryError("not enough memory to presolve")
    return model.remaining < model.lines and not (model.hopeless or model.stop.requested)


def run_rounds(model: Model, implied: ImpliedBounds, parallel: ParallelSearch) -> None:
    # Slack columns wait, since an equation that has taken one in can no longer serve to substitute.
    slacks = False
    settle(model, slacks)
    for _ in range(MOST_ROUNDS):
        before, entries = model.remaining, model.entries
        parallel.sweep(model, model.columns, model.lines)
        parallel.sweep(model, 0, model.columns)
        settle(model, slacks)
        implied.sweep(model)
        settle(model, slacks)
        aggregate_all(model, implied)
        settle(model, slacks)
        if not slacks and before - model.remaining <= SLOWING * before:
            slacks = True
            for column in range(model.columns):
                if model.length[column] == 1:
                    model.touch(column)
            settle(model, slacks)
        thinned = entries - model.entries > THINNING * entries
        if not (before - model.remaining > WORTHWHILE * before or thinned) or not model.running():
            return


def settle(model: Model, slacks: bool) -> None:
    """Examine the changed lines, and then the long rows whose activity had to wait."""
    drain(model, slacks)
    if model.deferred:
        model.deferred = False
        for row in range(model.columns, model.lines):
            if model.debt[row] > 0 and not model.gone[row] and model.running():
                model.measure(row)
                examine_row(model, row)
        drain(model, slacks)


def drain(model: Model, slacks: bool) -> None:
    line = model.next_touched()
    while line >= 0:
        if line >= model.columns:
            examine_row(model, line)
        else:
            examine_column(model, line, slacks)
        line = model.next_touched()


def examine_row(model: Model, row: int) -> None:
    length = model.length[row]
    if length == 0:
        remove_empty_row(model, row)
    elif length == 1:
        remove_singleton_row(model, row)
    elif length == 2 and model.lower[row] == model.upper[row] and remove_doubleton_equation(model, row):
        return
    elif model.has_activity(row) and not remove_if_forcing(model, row):
        relax_row(model, row)


def examine_column(model: Model, column: int, slacks: bool) -> None:
    if remove_if_fixed(model, column) or fix_if_unopposed(model, column):
        return
    is_singleton = model.length[column] == 1
    if is_singleton and (aggregate(model, column, 0) or (slacks and remove_if_slack(model, column))):
        return
    if not bind_fixed_charge(model, column, -1.0, slacks and is_singleton):
        bind_fixed_charge(model, column, 1.0, slacks and is_singleton)


def undo(recovery: Recovery) -> None:
    """Undo every step, the latest first."""
    with cython.nogil:
        kind = recovery.previous_step()
        while kind >= 0:
            undo_step(recovery, kind)
            kind = recovery.previous_step()


def undo_step(recovery: Recovery, kind: int) -> None:
    if kind in (EMPTY_ROW, REDUNDANT_ROW, IMPLIED_ROW, DEPENDENT_EQUATION):
        undo_dropped_row(recovery)
    elif kind in (SINGLETON_ROW, PARALLEL_ROWS):
        undo_folded_row(recovery)
    elif kind in (FREE_COLUMN_SINGLETON, DOUBLETON_EQUATION, AGGREGATION):
        undo_substitution(recovery)
    elif kind == DOUBLETON_BOUNDS:
        undo_doubleton_bounds(recovery)
    elif kind == BOXING:
        undo_boxing(recovery)
    elif kind == FORCING_ROW:
        undo_forcing_row(recovery)
    elif kind == FORCING_COLUMN:
        undo_forcing_column(recovery)
    elif kind == IMPLIED_EQUATION:
        undo_implied_equation(recovery)
    elif kind == PARALLEL_COLUMNS:
        undo_merge(recovery)
    elif kind == SLACK_COLUMN:
        undo_slack_column(recovery)
    else:  # every other kind fixes a column
        undo_fixed_column(recovery)
