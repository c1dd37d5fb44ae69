cimport cython
from libc.math cimport fabs, INFINITY as inf, isinf

from asynplex.solver_core.memory cimport Arena
from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, BOUND_CANCELLATION, CLEAR_VIOLATION, DOMINATED_COLUMN, IMPLIED_ROW, PRIMAL_SLACK,
)
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.fixed_column cimport fix_column
from asynplex.solver_core.presolve.rules.implied_equation cimport MANY, NONE, bind_obstacle, sole_obstacle
from asynplex.solver_core.presolve.rules.redundant_row cimport drop_row

cdef double LARGEST_BOUND


@cython.final
cdef class ImpliedBounds:
    cdef Arena arena
    cdef double* lower
    cdef double* upper
    cdef int* lower_source
    cdef int* upper_source
    cdef int* needless

    cdef void sweep(self, Model model) noexcept nogil
    cdef void note(self, int line, double lower, double upper, int source) noexcept nogil
    @cython.locals(caps=bint)
    cdef void bound_values(self, Model model, int row) noexcept nogil
    cdef bint is_open(self, Model model, int column, double direction) noexcept nogil
    cdef void bound_duals(self, Model model, int column, double direction) noexcept nogil
    cdef double extreme(self, Model model, int line, double sign) noexcept nogil
    cdef void drop_if_redundant(self, Model model, int row) noexcept nogil
    cdef void fix_if_dominated(self, Model model, int column) noexcept nogil


cdef int needless_sides(Model model, int column, double lower, double upper) noexcept nogil
cdef (double, double) own_bounds(Model model, int line) noexcept nogil
