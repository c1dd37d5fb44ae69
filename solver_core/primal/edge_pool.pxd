cimport cython

from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.simplex.pool cimport Pool
from asynplex.solver_core.sparse.packed_vector cimport PackedVector

cdef double LEAST_WEIGHT
cdef int BASIC, AT_LOWER, AT_UPPER


cdef class EdgePool(Pool):
    cdef int* status
    cdef int* movable
    cdef double* reduced_cost
    cdef double* weight
    cdef double* reference
    cdef double* may_rise
    cdef double* may_fall
    cdef double tolerance

    @cython.locals(prices=PrimalUpdate)
    cdef int apply(self, object update) except -1
    cdef void correct(self, int item, double value, double weight) noexcept nogil
    cdef void hold(self, int item) noexcept nogil
    cdef void apply_row(
        self, PackedVector row, double entering_cost, double entering_reference
    ) noexcept nogil
    @cython.locals(free_to_move=bint)
    cdef void release(self, int item) noexcept nogil
    cdef double score_of(self, long j) noexcept nogil
    cdef void rescore(self, long j) noexcept nogil
    cdef void rescore_entries(self, PackedVector changed) noexcept nogil
    cdef void rescore_all(self) noexcept nogil
