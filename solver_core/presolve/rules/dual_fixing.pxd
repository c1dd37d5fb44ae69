cimport cython
from libc.math cimport fabs, INFINITY as inf, isinf

from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, BASIC, DUAL_FIXING, FIXED_COLUMN, FORCING_COLUMN, HUGE_BOUND, REDUNDANT_ROW,
)
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve, nonbasic_status
from asynplex.solver_core.presolve.rules.fixed_column cimport fix_column
from asynplex.solver_core.presolve.rules.redundant_row cimport drop_row

cdef int NONE, MANY

@cython.locals(may_fall=bint, may_rise=bint)
cdef bint fix_if_unlocked(Model model, int column) noexcept nogil
cdef int next_lock(Model model, int column, double direction, int first) noexcept nogil
cdef int sole_lock(Model model, int column, double direction) noexcept nogil
cdef void remove_forcing_column(Model model, int column, double direction) noexcept nogil
cdef void undo_forcing_column(Postsolve postsolve) noexcept nogil
