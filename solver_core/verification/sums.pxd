cimport cython

from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class Sums:
    cdef Arena arena
    cdef Matrix matrix
    cdef long length
    cdef double* high
    cdef double* low
    cdef double* rest
    cdef double* size

    cdef void add_up_rows(self, const double* high, const double* low, long variables) noexcept nogil
    cdef void price(
        self, const int* listed, long first, long count, const double* cost, const double* high, const double* low
    ) noexcept nogil
    cdef tuple export(self)


cdef inline double above(Sums sums, long item, double level) noexcept nogil:
    """By how much an item exceeds a level. If the two are close, their difference is exact."""
    return (sums.high[item] - level) + (sums.low[item] + sums.rest[item])


cpdef tuple activities(Matrix matrix, x)
cpdef tuple reduced_costs(Matrix matrix, cost, high, low)
