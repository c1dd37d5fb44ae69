cimport cython

from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class Tournament:
    cdef Arena arena
    cdef long groups, blocks
    cdef double* score
    cdef double* group_best
    cdef double* block_best
    cdef double work

    cdef void recompute_bounds(self) noexcept nogil
    cdef void set_score(self, long item, double score) noexcept nogil
    cdef void note_changes(self, const int* index, long count) noexcept nogil
    cdef void recompute_block_bounds(self) noexcept nogil
    cdef long best_item(self) noexcept nogil
