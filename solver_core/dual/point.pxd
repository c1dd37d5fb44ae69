cimport cython

from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef int BASIC, AT_LOWER, AT_UPPER, AT_ZERO


@cython.final
cdef class DualPoint:
    cdef Arena arena
    cdef Matrix matrix
    cdef int* status
    cdef int* basic
    cdef signed char* move
    cdef double* cost
    cdef double* reduced
    cdef double* lower
    cdef double* upper
    cdef double* value
    cdef double* rhs
    cdef double tolerance
    cdef readonly double gain
    cdef int free

    cdef void set_status(self, long j, int status) noexcept nogil
    cdef void set_value(self, long j, double value) noexcept nogil
    @cython.locals(valid=bint)
    cdef int check(self, Change change) except -1
    cdef double apply(self, Change change) noexcept nogil
    cdef double refresh_costs(self, BasisFactorisation factorisation, SparseVector duals) noexcept nogil
    cdef void compute_rhs(self) noexcept nogil
    cdef double solve_values(self, BasisFactorisation factorisation, SparseVector values) noexcept nogil
