cimport cython

from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena

cdef int BASIC, AT_LOWER, AT_UPPER


@cython.final
cdef class BasisRecord:
    cdef Arena arena
    cdef int rows, variables
    cdef int* status
    cdef int* basic
    cdef readonly int basis, iterations

    cpdef apply(self, int entering, int leaving, int position, int leaving_status, PackedVector flips)
