cimport cython

from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix


@cython.final
cdef class Point:
    cdef Arena arena
    cdef Matrix matrix
    cdef RowMatrix by_rows
    cdef readonly long rows, variables, free, boxed, first_boxed, bounds, pairs
    cdef double* cost
    cdef double* right_side
    cdef double* bound
    cdef double* x
    cdef double* y
    cdef double* slack
    cdef double* dual
    cdef double* best_x
    cdef double* best_y
    cdef double* best_dual

    cdef void keep_as_best(self) noexcept nogil


@cython.final
cdef class Direction:
    cdef Arena arena
    cdef double* slack_rate
    cdef double* dual_rate
    cdef double* dual_error
    cdef double* y
