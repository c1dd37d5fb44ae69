cimport cython
from libc.math cimport fabs

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag


cdef class DynamicMatrix:
    cdef Arena arena
    cdef int columns, lines, entries, used, capacity
    cdef bint out_of_memory
    cdef long long work
    cdef int* mark
    cdef int* start
    cdef int* length
    cdef int* room
    cdef int* other
    cdef int* cross_position
    cdef double* value

    cdef void lay_out(self) noexcept nogil
    cdef void fill(self, int* start, int* index, double* value, StopFlag stop) noexcept nogil
    cdef void clear(self, int line) noexcept nogil
    cdef void remove_entry(self, int position) noexcept nogil
    @cython.final
    cdef void close_gap(self, int line, int position) noexcept nogil
    cdef void add_entry(self, int line, int crossing, double value) noexcept nogil
    @cython.final
    cdef bint make_room(self, int line) noexcept nogil
    @cython.final
    cdef void grow(self, Py_ssize_t needed) noexcept
    cdef double largest(self, int line) noexcept nogil
