from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport AT_LOWER, BOUND_CANCELLATION, FIXED_COLUMN
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve, nonbasic_value

cdef bint remove_if_fixed(Model model, int column) noexcept nogil
cdef void fix_column(Model model, int column, int status, int kind) noexcept nogil
cdef void shift_rows(Model model, int column, double value) noexcept nogil
cdef void undo_fixed_column(Postsolve postsolve) noexcept nogil
