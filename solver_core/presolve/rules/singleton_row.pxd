from libc.math cimport fabs

from asynplex.solver_core.presolve.constants cimport AT_LOWER, AT_UPPER, AT_ZERO, SINGLETON_ROW
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve

cdef void remove_singleton_row(Model model, int row) noexcept nogil
cdef void row_to_bounds(Model model, int row, int variable, double ratio, int kind) noexcept nogil
cdef void undo_row_to_bounds(Postsolve postsolve) noexcept nogil
