cimport cython

from asynplex.solver_core.presolve.constants cimport (
    AGGREGATION, BOXING, DEPENDENT_EQUATION, DOUBLETON_BOUNDS, DOUBLETON_EQUATION, EMPTY_ROW, FORCING_COLUMN,
    FORCING_ROW, FREE_COLUMN_SINGLETON, IMPLIED_EQUATION, IMPLIED_ROW, PARALLEL_COLUMNS, PARALLEL_ROWS,
    REDUNDANT_ROW, SINGLETON_ROW, SLACK_COLUMN,
)
from asynplex.solver_core.presolve.journal cimport Recovery
from asynplex.solver_core.presolve.matrix cimport Matrix
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.aggregation cimport aggregate, aggregate_all
from asynplex.solver_core.presolve.rules.boxing cimport undo_boxing
from asynplex.solver_core.presolve.rules.dependent_equations cimport Dependencies
from asynplex.solver_core.presolve.rules.doubleton_equation cimport (
    remove_doubleton_equation, undo_doubleton_bounds,
)
from asynplex.solver_core.presolve.rules.dual_fixing cimport fix_if_unopposed, undo_forcing_column
from asynplex.solver_core.presolve.rules.fixed_charge cimport bind_fixed_charge
from asynplex.solver_core.presolve.rules.fixed_column cimport remove_if_fixed, undo_fixed_column
from asynplex.solver_core.presolve.rules.forcing_row cimport remove_if_forcing, undo_forcing_row
from asynplex.solver_core.presolve.rules.implied_bounds cimport ImpliedBounds
from asynplex.solver_core.presolve.rules.implied_equation cimport undo_implied_equation
from asynplex.solver_core.presolve.rules.parallel_columns cimport undo_merge
from asynplex.solver_core.presolve.rules.parallel_lines cimport ParallelSearch
from asynplex.solver_core.presolve.rules.redundant_row cimport relax_row, remove_empty_row, undo_dropped_row
from asynplex.solver_core.presolve.rules.singleton_row cimport remove_singleton_row, undo_folded_row
from asynplex.solver_core.presolve.rules.slack_column cimport remove_if_slack, undo_slack_column
from asynplex.solver_core.presolve.rules.substitution cimport undo_substitution

cdef int MOST_ROUNDS
cdef double WORTHWHILE
cdef double THINNING
cdef double SLOWING

@cython.locals(has_core=bint, entries=int)
cpdef bint reduce(Model model) except -1
@cython.locals(thinned=bint)
cdef void run_rounds(Model model, ImpliedBounds implied, ParallelSearch parallel) noexcept nogil
cdef void settle(Model model, bint slacks) noexcept nogil
cdef void drain(Model model, bint slacks) noexcept nogil
cdef void examine_row(Model model, int row) noexcept nogil
@cython.locals(is_singleton=bint)
cdef void examine_column(Model model, int column, bint slacks) noexcept nogil
cpdef void undo(Recovery recovery)
cdef void undo_step(Recovery recovery, int kind) noexcept nogil
