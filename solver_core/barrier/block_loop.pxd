from asynplex.solver_core.barrier.ldl.fork_join cimport ForkJoinPool, ParallelTask
from asynplex.solver_core.sparse.memory cimport Arena

cdef long BLOCK, RESULTS


cdef class BlockLoop(ParallelTask):
    cdef Arena arena
    cdef ForkJoinPool pool
    cdef long count, block_size, blocks, from_front, from_back
    cdef double* results

    cdef void run(self) noexcept nogil
    cdef void run_part(self, long part, long thread) noexcept nogil
    cdef long claim_block(self, long thread) noexcept nogil
    cdef void run_block(self, long first, long last, double* result) noexcept nogil
    cdef double result(self, long block, long which) noexcept nogil
    cdef double total(self, long which) noexcept nogil
    cdef double largest(self, long which) noexcept nogil
