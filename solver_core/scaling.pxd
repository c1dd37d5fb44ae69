cimport cython

from asynplex.solver_core.matrix cimport Matrix
from asynplex.solver_core.memory cimport Arena

cdef int PASSES

@cython.locals(least=double, count=long)
cpdef double typical_size(values, int spread) except -1


@cython.final
cdef class Scaler:
    cdef Arena arena
    cdef Matrix matrix
    cdef double* row_factor
    cdef double* column_factor
    cdef double* least
    cdef double* most

    cdef void balance_rows(self) noexcept nogil
    cdef void balance_columns(self, bint geometric) noexcept nogil
    cdef double power_of_two(self, double x) noexcept nogil
