cimport cython

from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class RowMatrix:
    cdef Arena arena
    cdef Matrix matrix
    cdef int* start
    cdef int* column
    cdef double* value
