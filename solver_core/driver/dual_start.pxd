cimport cython

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.simplex.fresh cimport FreshBasis

cdef int BASIC, AT_LOWER, AT_UPPER, AT_ZERO
cdef double FREE_BOX


@cython.final
cdef class DualStart:
    cdef Arena arena
    cdef FreshBasis fresh
    cdef long variables
    cdef int* state
    cdef double* cost
    cdef double* reduced
    cdef double* lower
    cdef double* upper
    cdef object cost_array, reduced_array, lower_array, upper_array
    cdef double tolerance
    cdef readonly long wrong_signs, flips
    cdef bint is_phase_one

    cdef int use_bounds(self, lower, upper) except -1
    cdef void flip(self) noexcept nogil
    cdef void restore_bounds_in_use(self) noexcept nogil
    @cython.locals(state=cython.longlong)
    cpdef perturb(self, double size, long seed)
    cdef double infeasibility(self, long j) noexcept nogil
    cdef void choose_side(self, long j) noexcept nogil
