from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag


cdef class Elimination:
    cdef Arena arena
    cdef StopFlag stop
    cdef int size, steps, count, capacity
    cdef int* step_of_row
    cdef int* step_of_position
    cdef double* pivot
    cdef int* row
    cdef int* position
    cdef double* value
    cdef double work, threshold, negligible, next_clock_reading

    cdef void reset(self) noexcept nogil
    cdef bint is_stopped(self) noexcept nogil
    cdef void add_pivot(self, int row, int position, double value) noexcept nogil
    cdef double largest_since(self, long step, long entry) noexcept nogil
    cdef int reserve(self, long extra) except -1 nogil
    cdef void add_entry(self, int row, int position, double value) noexcept nogil
