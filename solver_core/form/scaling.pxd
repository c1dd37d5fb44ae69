cimport cython

from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef int PASSES, SPREAD

cdef object quotient(object bounds, object unit)
cdef object costs_in_units(object cost, object unit, double factor)
cpdef double largest_finite(values) except -1
@cython.locals(least=double, count=long)
cpdef double typical_size(values, int spread) except -1


@cython.final
cdef class Scaler:
    cdef Arena arena
    cdef Matrix matrix
    cdef double* row_factor
    cdef double* least
    cdef double* most

    cdef double scale_column(self, long j, double* entries) noexcept nogil
    cdef void balance_rows(self) noexcept nogil
    cdef void balance_columns(self) noexcept nogil
    cdef void forget_extremes(self) noexcept nogil
    cdef void note_extremes(self, Py_ssize_t first, Py_ssize_t last, double factor) noexcept nogil


cdef double balancing_factor(double least, double most) noexcept nogil
@cython.locals(power=double)
cdef double power_of_two(double x) noexcept nogil
