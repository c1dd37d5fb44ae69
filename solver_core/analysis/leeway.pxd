cimport cython

from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.simplex.fresh cimport FreshBasis
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.rows cimport Rows
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double LEAST_RATE, SMALL_PIVOT


@cython.final
cdef class Leeway:
    cdef Arena arena
    cdef FreshBasis fresh
    cdef BasisFactorisation factorisation
    cdef Matrix matrix
    cdef Rows rows
    cdef SparseVector vector, residual, products
    cdef int* position_of
    cdef double* fall
    cdef double* rise
    cdef double down, up

    cdef object steps(self, object variables, bint of_costs)
    cdef void narrow(self, long j, double rate) noexcept nogil
    cdef void follow_cost(self, long column) noexcept nogil
    cdef void follow_edge(self, long variable) noexcept nogil
    cdef void find_edge(self, long variable) noexcept nogil
    cdef void refine_edge(self, long variable) noexcept nogil
    cdef void subtract_column(self, long j, double multiple) noexcept nogil
