cimport cython

from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class Graph:
    cdef Arena arena
    cdef readonly long size, entries
    cdef int* entry_start
    cdef int* entry_row
    cdef long* start
    cdef int* neighbour

    cdef int build(self, start, index, WorkCounter counter) except -1
    cdef int list_neighbours(self, WorkCounter counter) except -1 nogil
    cdef int drop_repeats(self, int* seen_by, WorkCounter counter) except -1 nogil
