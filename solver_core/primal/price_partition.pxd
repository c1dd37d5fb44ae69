from asynplex.solver_core.simplex.nonbasics cimport Nonbasics
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.threads.preemption cimport Preemption
from asynplex.solver_core.threads.thread_pool cimport Job

cdef double NEGLIGIBLE_RATIO


cdef class PrimalPricePartition(Job):
    cdef Nonbasics nonbasics
    cdef Preemption preemption
    cdef PackedVector result
    cdef double* second
    cdef double* pairs
    cdef long first, end, kept

    cdef void prepare(
        self, PackedVector result, double* second, double* pairs, long number, long count
    ) noexcept
    cdef long boundary(self, double share) noexcept
    cdef int run(self) except -1 nogil
    cdef void add_products(self, long length, long count, const int* name, long first) noexcept nogil
    cdef long compact(self, long kept) noexcept
