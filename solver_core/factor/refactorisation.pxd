cimport cython

from asynplex.solver_core.threads.thread_pool cimport ThreadPool

cdef double OVERHEAD, TRANSFER_WORK, FREE_TRANSFER, MAX_BATCH, MIN_THREAD_WORK, BACKGROUND_SHARE, OVERLAP


@cython.final
cdef class RefactorisationPolicy:
    cdef bint shared
    cdef ThreadPool thread_pool
    cdef long interval, begun
    cdef double cost, eta_work, spent
    cdef readonly long factored
    cdef readonly double invert_work

    cpdef restart(self, long factored, factors, double invert_work)
    cpdef bint is_worth_a_thread(self)
    cpdef long changes_to_wait(self, long basis)
    cpdef add(self, long factored, double eta_work)
    cpdef bint is_due(self, long basis)
    cpdef long changes_until_due(self, long basis)
