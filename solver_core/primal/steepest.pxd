cimport cython

from asynplex.solver_core.factor.background_solve cimport BackgroundSolve
from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.primal.rule cimport PricingRule
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double REFRESH_INTERVAL, LEAST_WEIGHT


cdef class SteepestEdge(PricingRule):
    cdef SparseVector row, edge, shift, zero_vector
    cdef BackgroundSolve edge_solve
    cdef double pivot, work_since_refresh
    cdef bint refreshing

    cdef double weight_of(self, double squared_length) noexcept
    cdef double btran(self, Change change, double weight) except -1
    @cython.locals(count=long)
    cdef double btran_pivot(self, Change change, double weight) except -1
    cdef PrimalUpdate price(self, Change change, double reduced_cost, double weight)
