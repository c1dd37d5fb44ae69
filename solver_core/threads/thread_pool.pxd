cimport cython

from asynplex.solver_core.threads.job_queue cimport JobQueue

cdef long MAX_PARTITIONS
cdef double MIN_PARTITION_WORK, POLLING, WARM_UP, LONG_WAIT, MAX_BACKOFF


cdef class Job:
    cdef readonly str step
    cdef readonly double work
    cdef bint is_posted, is_long, failed
    cdef long slot, done, helper
    cdef double began, ended

    cdef int run(self) except -1 nogil
    cdef void run_on(self, long helper) noexcept nogil


@cython.final
cdef class ThreadPool:
    cdef JobQueue job_queue
    cdef readonly int size, spare
    cdef public double spent
    cdef list threads, posted
    cdef readonly list log
    cdef double backoff, backoff_until

    cpdef bint is_ready(self) noexcept
    cdef long partition_count(self, double work) noexcept
    cdef int post(self, Job job) except -1
    cdef int finish(self, Job job) except -1
    cpdef bint has_done(self, Job job)
    @cython.locals(job=Job)
    cdef int finish_steps(self) except -1
    cdef void wait_for(self, Job job) noexcept nogil
    cdef void note_wait(self, double waited, double expected) noexcept
    cpdef drop(self, Job job)
