"""The order in which the rules are tried, and the undo function for each kind of step.

Cheap rules run on each row or column that changes, until none does. Rules that look at the whole program run
in rounds, for as long as a round removes enough.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import inf

    from asynplex.solver_core.presolve.constants import (
        ADDED_BOUNDS,
        AGGREGATION,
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
    from asynplex.solver_core.presolve.matrix import DynamicMatrix
    from asynplex.solver_core.presolve.model import Model
    from asynplex.solver_core.presolve.postsolve_stack import Postsolve
    from asynplex.solver_core.presolve.rules.added_bounds import undo_added_bounds
    from asynplex.solver_core.presolve.rules.aggregation import aggregate, aggregate_all
    from asynplex.solver_core.presolve.rules.dependent_equations import DependentEquations
    from asynplex.solver_core.presolve.rules.doubleton_equation import (
        remove_doubleton_equation,
        undo_doubleton_bounds,
    )
    from asynplex.solver_core.presolve.rules.dual_fixing import fix_if_unlocked, undo_forcing_column
    from asynplex.solver_core.presolve.rules.fixed_charge import bind_if_fixed_charge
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
    from asynplex.solver_core.presolve.rules.singleton_row import remove_singleton_row, undo_row_to_bounds
    from asynplex.solver_core.presolve.rules.slack_column import remove_if_slack, undo_slack_column
    from asynplex.solver_core.presolve.rules.substitution import undo_substitution

MAX_ROUNDS = 20
MIN_LINES_REMOVED = 0.03  # another round follows one that removes this share of the rows and columns
MIN_ENTRIES_REMOVED = 0.2  # or this share of the entries, as a few long rows can hide parallel columns
SLACK_COLUMN_START = 0.05  # slack columns are removed once a round removes no more than this share


def reduce(model: Model) -> bool:
    """Apply the rules. Returns False if nothing was removed, the program is infeasible, or it was stopped."""
    implied = ImpliedBounds(model.lines)
    parallel = ParallelSearch(model.lines)
    dependencies = DependentEquations(model.lines)
    with cython.nogil:
        run_rounds(model, implied, parallel)
        has_core = dependencies.find_core(model) > 0 and model.may_continue()
        entries = dependencies.join_rows(model) if has_core else 0
    if has_core:
        core = DynamicMatrix(model.columns, model.lines - model.columns, entries)
        with cython.nogil:
            before = model.remaining
            dependencies.drop_dependent_rows(model, core)
            process_changes(model, True)
            if before - model.remaining > MIN_LINES_REMOVED * before:
                run_rounds(model, implied, parallel)
    if model.out_of_memory or model.stack.out_of_memory:
        raise MemoryError("not enough memory to presolve")
    return model.remaining < model.lines and not (model.infeasible or model.stop.requested)


def run_rounds(model: Model, implied: ImpliedBounds, parallel: ParallelSearch) -> None:
    # Slack columns come late: removing one makes its equation an inequality, which no substitution can use.
    with_slacks = False
    process_changes(model, with_slacks)
    for _ in range(MAX_ROUNDS):
        before, entries = model.remaining, model.entries
        parallel.run_pass(model, model.columns, model.lines)
        parallel.run_pass(model, 0, model.columns)
        process_changes(model, with_slacks)
        implied.run_pass(model)
        process_changes(model, with_slacks)
        aggregate_all(model, implied)
        process_changes(model, with_slacks)
        if not with_slacks and before - model.remaining <= SLACK_COLUMN_START * before:
            with_slacks = True
            for column in range(model.columns):
                if model.length[column] == 1:
                    model.mark_changed(column)
            process_changes(model, with_slacks)
        has_fewer_entries = entries - model.entries > MIN_ENTRIES_REMOVED * entries
        if (
            not (before - model.remaining > MIN_LINES_REMOVED * before or has_fewer_entries)
            or not model.may_continue()
        ):
            return


def process_changes(model: Model, with_slacks: bool) -> None:
    """Apply the cheap rules to the changed lines, and then to long rows whose activity was deferred."""
    process_queue(model, with_slacks)
    if model.deferred:
        model.deferred = False
        for row in range(model.columns, model.lines):
            if model.stale_entries[row] > 0 and not model.deleted[row] and model.may_continue():
                model.compute_activity(row)
                examine_row(model, row)
        process_queue(model, with_slacks)


def process_queue(model: Model, with_slacks: bool) -> None:
    line = model.next_changed()
    while line >= 0:
        if line >= model.columns:
            examine_row(model, line)
        else:
            examine_column(model, line, with_slacks)
        line = model.next_changed()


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


def examine_column(model: Model, column: int, with_slacks: bool) -> None:
    if remove_if_fixed(model, column) or fix_if_unlocked(model, column):
        return
    is_singleton = model.length[column] == 1
    if is_singleton and (aggregate(model, column, 0) or (with_slacks and remove_if_slack(model, column))):
        return
    if model.upper[column] - model.lower[column] < inf:
        bind_if_fixed_charge(model, column, with_slacks and is_singleton)


def undo(postsolve: Postsolve) -> None:
    """Undo every step, the latest first."""
    with cython.nogil:
        kind = postsolve.previous_step()
        while kind >= 0:
            undo_step(postsolve, kind)
            kind = postsolve.previous_step()


def undo_step(postsolve: Postsolve, kind: int) -> None:
    if kind in (EMPTY_ROW, REDUNDANT_ROW, IMPLIED_ROW, DEPENDENT_EQUATION):
        undo_dropped_row(postsolve)
    elif kind in (SINGLETON_ROW, PARALLEL_ROWS):
        undo_row_to_bounds(postsolve)
    elif kind in (FREE_COLUMN_SINGLETON, DOUBLETON_EQUATION, AGGREGATION):
        undo_substitution(postsolve)
    elif kind == DOUBLETON_BOUNDS:
        undo_doubleton_bounds(postsolve)
    elif kind == ADDED_BOUNDS:
        undo_added_bounds(postsolve)
    elif kind == FORCING_ROW:
        undo_forcing_row(postsolve)
    elif kind == FORCING_COLUMN:
        undo_forcing_column(postsolve)
    elif kind == IMPLIED_EQUATION:
        undo_implied_equation(postsolve)
    elif kind == PARALLEL_COLUMNS:
        undo_merge(postsolve)
    elif kind == SLACK_COLUMN:
        undo_slack_column(postsolve)
    else:  # every other kind fixes a column
        undo_fixed_column(postsolve)
