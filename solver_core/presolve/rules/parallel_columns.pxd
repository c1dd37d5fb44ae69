from libc.math cimport fabs, INFINITY as inf, isinf

from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, AT_ZERO, BASIC, BOUND_CANCELLATION, CANCELLATION, DOMINATED_PARALLEL_COLUMN,
    HUGE_BOUND, PARALLEL_COLUMNS,
)
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve, nonbasic_status, nonbasic_value
from asynplex.solver_core.presolve.rules.fixed_column cimport fix_column
from asynplex.solver_core.presolve.rules.implied_bounds cimport implied_free_sides

cdef void reduce_parallel_columns(Model model, int column, int other, double ratio) noexcept nogil
cdef bint fix_if_dominated(Model model, int column, int other, double ratio, double excess) noexcept nogil
cdef bint drop_implied_bound(Model model, int column, int side) noexcept nogil
cdef (double, double) merged_bounds(Model model, int kept, int removed, double ratio) noexcept nogil
cdef bint can_merge(Model model, int kept, int removed, double ratio) noexcept nogil
cdef double default_value(Model model, int variable) noexcept nogil
cdef void merge(Model model, int kept, int removed, double ratio) noexcept nogil
cdef void undo_merge(Postsolve postsolve) noexcept nogil
