cimport cython

from asynplex.solver_core.barrier.ldl.coarsening cimport Hierarchy
from asynplex.solver_core.barrier.ldl.separator cimport Separator
from asynplex.solver_core.sparse.memory cimport Arena

cdef long SMALLEST_DIVIDED, TRIES


@cython.final
cdef class Dissection:
    cdef Arena arena
    cdef Hierarchy hierarchy
    cdef Separator separator
    cdef int* stage

    cpdef find_stages(self, vertices, long depth)
    cdef int divide(self, int* vertices, long size, long depth) except -1 nogil
