cimport cython

from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.primal.rule cimport PricingRule
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.packed_vector cimport PackedVector

cdef int AT_LOWER, AT_UPPER
cdef double STRETCH


cdef class Dantzig(PricingRule):
    cdef int candidates
    cdef long stretch
    cdef double tolerance, threshold

    @cython.locals(first=long, end=long)
    cdef PrimalUpdate price(self, Change change, double reduced_cost, double weight)
    cdef void price_columns(self, const int* columns, long count, PackedVector best) noexcept nogil
    cdef void insert(self, PackedVector best, int column, double cost) noexcept nogil
