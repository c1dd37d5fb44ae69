cimport cython

from asynplex.solver_core.dual.point cimport DualPoint
from asynplex.solver_core.dual.price cimport RowPricer
from asynplex.solver_core.dual.ratio_test cimport BoundFlipping
from asynplex.solver_core.dual.values cimport Values
from asynplex.solver_core.factor.side_solve cimport SideSolve
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.simplex.state cimport SimplexState
from asynplex.solver_core.sparse.entries cimport Entries
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double CANCELLATION, DUAL_PIVOT_SHARE, GUARD, STALE_GUARD, REFRESH
cdef int AT_LOWER, AT_UPPER


cdef class DualIterate(SimplexState):
    cdef readonly DualPoint point
    cdef RowPricer pricer
    cdef BoundFlipping ratio_test
    cdef SparseVector inverse_row, column, whole
    cdef SideSolve products, shifts
    cdef readonly Entries row
    cdef bint has_peers, steepest, has_products, refreshing, is_phase_one
    cdef double primal_tolerance, small_pivot, staleness, pivot, excess, guard
    cdef readonly int position, leaving
    cdef readonly double value, weight

    cdef double move(self, Change change) except -1
    cpdef double btran(self, int position) except -1
    cpdef double btran_step(self, Change change) except -1
    cpdef bint is_attractive(self, double promised) except -1
    cpdef double price(self) except -1
    cpdef bint chuzc(self) except -1
    @cython.locals(flips=Entries)
    cpdef Change ftran(self)
    cdef Change shelving(self)
    @cython.locals(column=Entries)
    cpdef Values update_values(self, Change change)
    cdef int begin_shifts(self, Entries flips) except -1
    cdef Entries fresh_values(self, Entries shifts)
