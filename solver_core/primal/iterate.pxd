cimport cython

from asynplex.solver_core.primal.point cimport PrimalPoint
from asynplex.solver_core.primal.price cimport PrimalPricer
from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.primal.ratio_test cimport PrimalRatioTest
from asynplex.solver_core.primal.rule cimport PricingRule
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.simplex.nonbasics cimport Nonbasics
from asynplex.solver_core.simplex.state cimport SimplexState
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double CANCELLATION, MIN_SCORE_SHARE
cdef int BASIC, AT_LOWER, AT_UPPER


cdef class PrimalIterate(SimplexState):
    cdef readonly PrimalPoint point
    cdef Nonbasics nonbasics
    cdef PrimalRatioTest ratio_test
    cdef PricingRule rule
    cdef SparseVector column
    cdef PackedVector packed
    cdef double dual_tolerance
    cdef int etas_applied
    cdef readonly int entering
    cdef readonly double reduced_cost, weight

    cdef double move(self, Change change) except -1
    cpdef double ftran(self, int entering) except -1
    cpdef double ftran_step(self) except -1
    @cython.locals(blocked=bint, packed=PackedVector, i=int, rate=double)
    cpdef bint is_attractive(self, double expected_score) except -1
    cpdef Change chuzr(self)
    cpdef double btran(self, Change change) except -1
    cpdef PrimalUpdate price(self, Change change)
