cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport (
    ADDED_BOUNDS, AT_LOWER, AT_UPPER, BASIC, CANCELLATION, CLEAR_VIOLATION,
)
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.implied_bounds cimport ImpliedBounds

cdef int MAX_PASSES, MAX_IDLE_PASSES
cdef double MARGIN, MAX_RANGE

@cython.locals(idle=int)
cpdef bint add_implied_bounds(Model model) except -1
@cython.locals(count=int)
cpdef int count_dual_infeasible(Model model) noexcept nogil
@cython.locals(added=bint)
cdef bint add_bounds_once(Model model, ImpliedBounds implied) noexcept nogil
cdef int implying_row(Model model, ImpliedBounds implied, int column) noexcept nogil
@cython.locals(side=int)
cdef void add_bounds_from_row(Model model, ImpliedBounds implied, int row) noexcept nogil
cdef void undo_added_bounds(Postsolve postsolve) noexcept nogil
