cimport cython

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag


@cython.final
cdef class WorkCounter:
    cdef StopFlag stop
    cdef readonly double work
    cdef double next_reading

    cdef int add(self, double work) except -1 nogil


cdef long* new_longs(Arena arena, long length) except NULL nogil
cdef int sort_by_key(
    const int* items, long length, const int* key, long* start, long keys, int* result, WorkCounter counter
) except -1 nogil
