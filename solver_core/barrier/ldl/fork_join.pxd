cimport cython

from asynplex.solver_core.threads.job_queue cimport JobQueue

cdef double POLLING
cdef long SPINS_BEFORE_YIELD, SPINS_BEFORE_SLEEP


cdef class ParallelTask:
    cdef void run_part(self, long part, long thread) noexcept nogil


@cython.final
cdef class ForkJoinPool:
    cdef readonly long threads
    cdef list helpers
    cdef JobQueue job_queue
    cdef void* task
    cdef long parts, unclaimed, unfinished

    cdef void run(self, ParallelTask task, long parts) noexcept nogil
    cdef void run_unclaimed(self, long thread) noexcept nogil


cdef void wait_briefly(long spins) noexcept nogil
