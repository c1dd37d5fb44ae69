from asynplex.solver_core.primal.prices cimport Prices
from asynplex.solver_core.primal.rule cimport PricingRule
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.entries cimport Entries

cdef int AT_LOWER, AT_UPPER


cdef class Dantzig(PricingRule):
    cdef int candidates
    cdef double tolerance

    cdef Prices price(self, Change change, double reduced_cost, double weight)
