from libc.math cimport fabs

from asynplex.solver_core.presolve.constants cimport AT_LOWER, AT_UPPER, EMPTY_ROW, FIXED_COLUMN, FORCING_ROW
from asynplex.solver_core.presolve.model cimport Model, excess
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.fixed_column cimport fix_column
from asynplex.solver_core.presolve.rules.redundant_row cimport drop_row

cdef bint remove_if_forcing(Model model, int row) noexcept nogil
cdef int forced_status(int side, double entry) noexcept nogil
cdef void undo_forcing_row(Postsolve postsolve) noexcept nogil
