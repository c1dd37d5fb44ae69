from libc.math cimport INFINITY as inf

from asynplex.solver_core.presolve.constants cimport EMPTY_ROW, REDUNDANT_ROW
from asynplex.solver_core.presolve.model cimport Model, excess
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve

cdef void remove_empty_row(Model model, int row) noexcept nogil
cdef void relax_row(Model model, int row) noexcept nogil
cdef void drop_row(Model model, int row, int kind) noexcept nogil
cdef void undo_dropped_row(Postsolve postsolve) noexcept nogil
