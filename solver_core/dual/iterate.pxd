cimport cython

from asynplex.solver_core.dual.point cimport DualPoint
from asynplex.solver_core.dual.price cimport DualPricer
from asynplex.solver_core.dual.ratio_test cimport BoundFlippingRatioTest
from asynplex.solver_core.dual.update cimport DualUpdate
from asynplex.solver_core.factor.background_solve cimport BackgroundSolve
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.simplex.state cimport SimplexState
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double CANCELLATION, DUAL_PIVOT_SHARE, MIN_SCORE_SHARE, MIN_SCORE_SHARE_WITH_PEERS, REFRESH_INTERVAL
cdef int AT_LOWER, AT_UPPER


cdef class DualIterate(SimplexState):
    cdef readonly DualPoint point
    cdef DualPricer pricer
    cdef BoundFlippingRatioTest ratio_test
    cdef SparseVector inverse_row, column, full_vector
    cdef BackgroundSolve dse_solve, shifts
    cdef readonly PackedVector row
    cdef bint has_peers, steepest, has_dse_vector, refreshing, is_phase_one
    cdef double primal_tolerance, small_pivot, work_since_refresh, pivot, excess, min_score_share
    cdef readonly int position, leaving
    cdef readonly double value, weight

    cdef double move(self, Change change) except -1
    cpdef double btran(self, int position) except -1
    cpdef double btran_step(self, Change change) except -1
    cpdef bint is_attractive(self, double expected_score) except -1
    cpdef double price(self) except -1
    cpdef bint chuzc(self) except -1
    @cython.locals(flips=PackedVector)
    cpdef Change ftran(self)
    cdef Change rejection(self)
    @cython.locals(column=PackedVector)
    cpdef DualUpdate update_values(self, Change change)
    cdef int begin_shifts(self, PackedVector flips) except -1
    cdef PackedVector fresh_values(self, PackedVector shifts)
