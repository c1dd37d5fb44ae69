cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, BASIC, BOXING, CANCELLATION, CLEAR_VIOLATION,
)
from asynplex.solver_core.presolve.journal cimport Recovery
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.rules.implied_bounds cimport ImpliedBounds

cdef int MOST_PASSES, PATIENCE
cdef double SPARE, WIDEST_BOX

@cython.locals(idle=int)
cpdef bint box_columns(Model model) except -1
@cython.locals(count=int)
cpdef int count_needy(Model model) noexcept nogil
@cython.locals(added=bint)
cdef bint add_bounds(Model model, ImpliedBounds implied) noexcept nogil
cdef int source_of_box(Model model, ImpliedBounds implied, int column) noexcept nogil
@cython.locals(side=int)
cdef void box_by_row(Model model, ImpliedBounds implied, int row) noexcept nogil
cdef void undo_boxing(Recovery recovery) noexcept nogil
