cimport cython

from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef int BASIC, AT_LOWER, AT_UPPER, AT_ZERO


@cython.final
cdef class FreshBasis:
    cdef Arena arena
    cdef Matrix matrix
    cdef SparseVector vector
    cdef double* lower
    cdef double* upper
    cdef double* x
    cdef int* state
    cdef int* variable_at
    cdef int passes
    cdef readonly BasisFactorisation factorisation
    cdef readonly object known, factors, basic, status, value
    cdef readonly bint repaired

    @cython.locals(count=long)
    cdef object marked_basic(self)
    cdef void place_variables(self) noexcept nogil
    @cython.locals(moved=int)
    cdef bint adopt(self, object value) except -1
    cdef void balance(self, double* values) noexcept nogil
    cpdef object edge(self, long entering, double step=*)
    cdef double excess(self, long j) noexcept nogil
    cpdef double infeasibility(self, double tolerance)
    @cython.locals(count=long)
    cpdef long infeasibilities(self, double tolerance)
    cdef int side(self, long j, double tolerance) noexcept nogil
    cpdef object sides(self, double tolerance)
    @cython.locals(blocked=bint)
    cpdef double largest_gain(self, reduced_cost)
