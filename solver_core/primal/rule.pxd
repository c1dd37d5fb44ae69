from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.primal.point cimport PrimalPoint
from asynplex.solver_core.primal.price cimport PrimalPricer
from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.vector cimport SparseVector


cdef class PricingRule:
    cdef PrimalPoint point
    cdef BasisFactorisation factorisation
    cdef PrimalPricer pricer
    cdef SparseVector duals
    cdef double mismatch

    cdef double weight_of(self, double squared_length) noexcept
    cdef double btran(self, Change change, double weight) except -1
    cdef PrimalUpdate price(self, Change change, double reduced_cost, double weight)
    cdef double btran_costs(self) noexcept
    cdef PackedVector reduced_costs(self)
