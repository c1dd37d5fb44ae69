from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport CANCELLATION, MAX_RANGE_GROWTH
from asynplex.solver_core.presolve.matrix cimport DynamicMatrix
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.fixed_column cimport shift_rows

cdef bint stays_in_range(Model model, int pivot) noexcept nogil
cdef (double, double) size_range(DynamicMatrix matrix, int line, int skipped) noexcept nogil
cdef void substitute(Model model, int pivot, int kind) noexcept nogil
cdef void shift_costs(Model model, int row, double dual) noexcept nogil
cdef void eliminate(DynamicMatrix matrix, int row, int column, double entry) noexcept nogil
cdef int search_length(DynamicMatrix matrix, int line) noexcept nogil
cdef void subtract_multiples(DynamicMatrix matrix, int source, int cross_line, double entry) noexcept nogil
cdef void mark_line(DynamicMatrix matrix, int line) noexcept nogil
cdef void unmark_line(DynamicMatrix matrix, int line) noexcept nogil
cdef void undo_substitution(Postsolve postsolve) noexcept nogil
