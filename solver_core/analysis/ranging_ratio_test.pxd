cimport cython

from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.simplex.fresh cimport FreshBasis
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double LEAST_RATE, SMALL_PIVOT


@cython.final
cdef class RangingRatioTest:
    cdef Arena arena
    cdef FreshBasis fresh
    cdef BasisFactorisation factorisation
    cdef Matrix matrix
    cdef RowMatrix rows
    cdef SparseVector vector, residual, products
    cdef int* position_of
    cdef double* min_change
    cdef double* max_change
    cdef double min_step, max_step

    cdef object steps(self, object variables, bint of_costs)
    cdef void tighten(self, long j, double rate) noexcept nogil
    cdef void test_cost(self, long column) noexcept nogil
    cdef void test_value(self, long variable) noexcept nogil
    cdef void ftran_column(self, long variable) noexcept nogil
    cdef void refine_column(self, long variable) noexcept nogil
    cdef void subtract_column(self, long j, double multiple) noexcept nogil
