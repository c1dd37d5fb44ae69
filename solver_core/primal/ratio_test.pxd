cimport cython

from asynplex.solver_core.primal.point cimport PrimalPoint
from asynplex.solver_core.simplex.breakpoints cimport Breakpoints
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena

cdef double HARRIS_SHARE, NEGLIGIBLE_RATE, MIN_PIVOT_SHARE
cdef int AT_LOWER, AT_UPPER


@cython.final
cdef class PrimalRatioTest:
    cdef Arena arena
    cdef PrimalPoint point
    cdef Breakpoints breakpoints
    cdef int* passed
    cdef double slack, small_pivot, work

    @cython.locals(rises=bint, can_flip=bint)
    cdef Change choose(self, int entering, double reduced_cost, PackedVector column)
    @cython.locals(rising=bint)
    cdef double collect(
        self, PackedVector column, double direction, double slope, double limit
    ) noexcept nogil
    cdef int largest_rate(self, double limit) noexcept nogil
    cdef int long_step(self, double slope, double limit, bint can_flip) noexcept nogil
    cdef int stable_pivot(self, int count) noexcept nogil
