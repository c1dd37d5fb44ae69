cimport cython

from asynplex.solver_core.dual.point cimport DualPoint
from asynplex.solver_core.simplex.breakpoints cimport Breakpoints
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena

cdef double MIN_PIVOT_SHARE, LEAST_RATE, HARRIS_DUAL
cdef int AT_ZERO, NARROWING_COUNT


@cython.final
cdef class BoundFlippingRatioTest:
    cdef Arena arena
    cdef DualPoint point
    cdef Breakpoints breakpoints
    cdef int* passed
    cdef int* group_start
    cdef int* group_best
    cdef double slack, primal_tolerance
    cdef int entering, flipped, next_narrowing
    cdef double pivot, step, work

    cdef bint choose(self, PackedVector row, double side, double slope) noexcept nogil
    cdef void orient_free_variables(self, PackedVector row, double side) noexcept nogil
    cdef double consider(self, long j, double room, double rate, double slope, double limit) noexcept nogil
    @cython.locals(first=long, j=long)
    cdef double collect(self, PackedVector row, double side, double slope) noexcept nogil
    @cython.locals(kept=long)
    cdef double narrow(self, double slope, double limit) noexcept nogil
    cdef int pass_groups(self, double slope) noexcept nogil
    cdef double span(self, long j) noexcept nogil
    cdef double flip_effect(self, long k) noexcept nogil
    cdef PackedVector flips(self)
