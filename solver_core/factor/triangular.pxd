cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.packing cimport Packer, Unpacker

cdef double DROP


@cython.final
cdef class TriangularFactors:
    cdef Arena arena
    cdef int size, words, count, nonempty
    cdef int* start
    cdef int* source
    cdef int* target
    cdef double* value
    cdef int* nonempty_segments
    cdef uint64_t* has_upward
    cdef uint64_t* has_downward

    cdef int allocate(self, int size, int count) except -1 nogil
    @cython.locals(segment=long)
    cdef void fill(self, const int* source, const int* target, const double* value) noexcept nogil
    cdef int write(self, Packer packer) except -1
    cdef int read(self, Unpacker unpacker) except -1
    @cython.locals(nonempty=long)
    cdef void list_nonempty_segments(self) noexcept nogil
    cdef double solve_hyper_sparse(self, double* work, uint64_t* marks, int* regions) noexcept nogil
    cdef inline long apply_segment(
        self, long segment, double x, double* work, uint64_t* marks, int* regions
    ) noexcept nogil
    cdef bint prefers_flat_loop(self, double density) noexcept nogil
    cdef double solve(self, double* work, double density) noexcept nogil
    cdef double solve_pairs(self, double* pairs, double density) noexcept nogil
    cdef double solve_pairs_transposed(self, double* pairs) noexcept nogil
