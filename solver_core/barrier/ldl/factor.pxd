cimport cython

from asynplex.solver_core.barrier.ldl.fork_join cimport ForkJoinPool
from asynplex.solver_core.barrier.ldl.numeric cimport NumericFactor
from asynplex.solver_core.barrier.ldl.substitution cimport Substitution
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag

cdef double SECOND_SIDE


@cython.final
cdef class LdlFactor:
    cdef readonly object analysis, blas
    cdef readonly double work
    cdef NumericFactor numeric
    cdef Substitution substitution
    cdef Arena copied_values
    cdef ForkJoinPool pool
    cdef StopFlag stop
    cdef long size, entries
    cdef double factor_work, solve_work
    cdef bint is_factorised

    cdef void load_values(self, const double* values) noexcept nogil
    cdef long factorise_with(self, const double* diagonal, const double* threshold, double replacement) except -1 nogil
    cdef int solve_into(self, const double* rhs, double* out) except -1 nogil
    cdef int solve_two_into(self, const double* rhs1, const double* rhs2, double* out1, double* out2) except -1 nogil
    cdef double* writable(self, Arena borrowed, array) except NULL
    cdef int count(self, double work) except -1 nogil
