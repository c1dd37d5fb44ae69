from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport CANCELLATION, MOST_DRIFT
from asynplex.solver_core.presolve.journal cimport Recovery
from asynplex.solver_core.presolve.matrix cimport Matrix
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.rules.fixed_column cimport shift_rows

cdef bint stays_in_range(Model model, int pivot) noexcept nogil
cdef (double, double) size_range(Matrix matrix, int line, int skipped) noexcept nogil
cdef void substitute(Model model, int pivot, int kind) noexcept nogil
cdef void shift_costs(Model model, int row, double dual) noexcept nogil
cdef void eliminate(Matrix matrix, int row, int column, double entry) noexcept nogil
cdef int search_length(Matrix matrix, int line) noexcept nogil
cdef void subtract_multiples(Matrix matrix, int source, int guide, double entry) noexcept nogil
cdef void mark_line(Matrix matrix, int line) noexcept nogil
cdef void unmark_line(Matrix matrix, int line) noexcept nogil
cdef void undo_substitution(Recovery recovery) noexcept nogil
