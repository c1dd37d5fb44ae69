from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.primal.rule cimport PricingRule
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.packed_vector cimport PackedVector

cdef int AT_LOWER, AT_UPPER


cdef class Dantzig(PricingRule):
    cdef int candidates
    cdef double tolerance

    cdef PrimalUpdate price(self, Change change, double reduced_cost, double weight)
