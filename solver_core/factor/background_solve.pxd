from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.thread_pool cimport Job, ThreadPool

cdef double MIN_FTRAN_WORK, MIN_BTRAN_WORK


cdef class BackgroundSolve(Job):
    cdef ThreadPool thread_pool
    cdef BasisFactorisation factorisation, thread_copy
    cdef SparseVector vector
    cdef bint transposed, indexed
    cdef double mean_work, posted_at

    cdef bint is_worth_sharing(self) noexcept
    cdef int begin(self) except -1
    cdef int run(self) except -1 nogil
    cdef double solve(self, BasisFactorisation factorisation) noexcept nogil
    cdef double end(self) except -1
    cdef void note_work(self, double work) noexcept
