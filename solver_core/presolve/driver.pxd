cimport cython
from libc.math cimport INFINITY as inf

from asynplex.solver_core.presolve.constants cimport (
    ADDED_BOUNDS, AGGREGATION, DEPENDENT_EQUATION, DOUBLETON_BOUNDS, DOUBLETON_EQUATION, EMPTY_ROW,
    FORCING_COLUMN, FORCING_ROW, FREE_COLUMN_SINGLETON, IMPLIED_EQUATION, IMPLIED_ROW, PARALLEL_COLUMNS,
    PARALLEL_ROWS, REDUNDANT_ROW, SINGLETON_ROW, SLACK_COLUMN,
)
from asynplex.solver_core.presolve.matrix cimport DynamicMatrix
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.added_bounds cimport undo_added_bounds
from asynplex.solver_core.presolve.rules.aggregation cimport aggregate, aggregate_all
from asynplex.solver_core.presolve.rules.dependent_equations cimport DependentEquations
from asynplex.solver_core.presolve.rules.doubleton_equation cimport (
    remove_doubleton_equation, undo_doubleton_bounds,
)
from asynplex.solver_core.presolve.rules.dual_fixing cimport fix_if_unlocked, undo_forcing_column
from asynplex.solver_core.presolve.rules.fixed_charge cimport bind_if_fixed_charge
from asynplex.solver_core.presolve.rules.fixed_column cimport remove_if_fixed, undo_fixed_column
from asynplex.solver_core.presolve.rules.forcing_row cimport remove_if_forcing, undo_forcing_row
from asynplex.solver_core.presolve.rules.implied_bounds cimport ImpliedBounds
from asynplex.solver_core.presolve.rules.implied_equation cimport undo_implied_equation
from asynplex.solver_core.presolve.rules.parallel_columns cimport undo_merge
from asynplex.solver_core.presolve.rules.parallel_lines cimport ParallelSearch
from asynplex.solver_core.presolve.rules.redundant_row cimport relax_row, remove_empty_row, undo_dropped_row
from asynplex.solver_core.presolve.rules.singleton_row cimport remove_singleton_row, undo_row_to_bounds
from asynplex.solver_core.presolve.rules.slack_column cimport remove_if_slack, undo_slack_column
from asynplex.solver_core.presolve.rules.substitution cimport undo_substitution

cdef int MAX_ROUNDS
cdef double MIN_LINES_REMOVED
cdef double MIN_ENTRIES_REMOVED
cdef double SLACK_COLUMN_START

@cython.locals(has_core=bint, entries=int)
cpdef bint reduce(Model model) except -1
@cython.locals(has_fewer_entries=bint)
cdef void run_rounds(Model model, ImpliedBounds implied, ParallelSearch parallel) noexcept nogil
cdef void process_changes(Model model, bint with_slacks) noexcept nogil
cdef void process_queue(Model model, bint with_slacks) noexcept nogil
cdef void examine_row(Model model, int row) noexcept nogil
@cython.locals(is_singleton=bint, is_boxed=bint)
cdef void examine_column(Model model, int column, bint with_slacks) noexcept nogil
cpdef void undo(Postsolve postsolve)
cdef void undo_step(Postsolve postsolve, int kind) noexcept nogil
