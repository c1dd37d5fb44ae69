cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.memory cimport Arena

cdef double DROP


@cython.final
cdef class Sweeps:
    cdef Arena arena
    cdef int size, words, count, busy
    cdef int* start
    cdef int* source
    cdef int* target
    cdef double* value
    cdef int* busy_segments
    cdef uint64_t* rises
    cdef uint64_t* falls

    @cython.locals(busy=long, segment=long)
    cdef void fill(self, const int* source, const int* target, const double* value) noexcept nogil
    cdef double solve_marked(self, double* work, uint64_t* marks) noexcept nogil
    cdef long spread(self, long segment, double x, double* work, uint64_t* marks) noexcept nogil
    cdef double solve_skipping(self, double* work) noexcept nogil
    cdef double solve_full(self, double* work) noexcept nogil
