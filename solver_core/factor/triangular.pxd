cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.packing cimport Packer, Unpacker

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

    cdef int allocate(self, int size, int count) except -1 nogil
    @cython.locals(segment=long)
    cdef void fill(self, const int* source, const int* target, const double* value) noexcept nogil
    cdef int write(self, Packer packer) except -1
    cdef int read(self, Unpacker unpacker) except -1
    @cython.locals(busy=long)
    cdef void note_busy_segments(self) noexcept nogil
    cdef double solve_marked(self, double* work, uint64_t* marks, int* regions) noexcept nogil
    cdef inline long spread(self, long segment, double x, double* work, uint64_t* marks, int* regions) noexcept nogil
    cdef bint suits_one_loop(self, double density) noexcept nogil
    cdef double solve(self, double* work, double density) noexcept nogil
    cdef double solve_pairs(self, double* pairs, double density) noexcept nogil
    cdef double solve_pairs_transposed(self, double* pairs) noexcept nogil
