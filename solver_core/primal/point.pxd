cimport cython

from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef int BASIC, AT_LOWER, AT_UPPER, STALL_LIMIT


@cython.final
cdef class PrimalPoint:
    cdef Arena arena
    cdef int rows, variables
    cdef int* status
    cdef int* basic
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double* value
    cdef double* x
    cdef double* piece_lower
    cdef double* piece_upper
    cdef double* side
    cdef double* basic_cost
    cdef double* reference
    cdef double* basic_reference
    cdef double cost_weight, tolerance, perturbation
    cdef readonly int infeasible
    cdef int stalled, seed
    cdef SparseVector cost_changes
    cdef double leaving_cost_change
    cdef bint all_costs_changed

    cdef double classify(self, int position) noexcept nogil
    cdef void classify_all(self) noexcept nogil
    @cython.locals(valid=bint)
    cdef int check(self, Change change) except -1
    @cython.locals(in_phase_one=bint)
    cdef double apply(self, Change change) noexcept nogil
    cdef void exchange(self, Change change) noexcept nogil
    @cython.locals(state=cython.longlong)
    cdef void perturb(self) noexcept nogil
