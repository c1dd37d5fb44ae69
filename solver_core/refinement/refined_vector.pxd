cimport cython

from asynplex.solver_core.verification.sums cimport Sums
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.simplex.fresh cimport FreshBasis

cdef double RESIDUAL_SCALE, ROUNDING, LAST_CORRECTION, NOISE_FACTOR
cdef int STEPS


@cython.final
cdef class RefinedVector:
    cdef Arena arena
    cdef FreshBasis fresh
    cdef Sums residual
    cdef SparseVector vector
    cdef bint transposed
    cdef long rows, length
    cdef double* given
    cdef double* high
    cdef double* low
    cdef double* noise
    cdef double* sensitivity

    cdef long item(self, long k) noexcept nogil
    cdef void solve(self) noexcept nogil
    cdef void refine(self) noexcept nogil
    @cython.locals(state=long)
    cdef void find_sensitivity(self) noexcept nogil
    @cython.locals(is_kept=bint)
    cpdef tuple cleaned(self, double share, object unit=*)


cpdef tuple corrected_values(FreshBasis fresh, object unit)
cpdef tuple corrected_duals(FreshBasis fresh, object cost, object unit, double cost_unit)
@cython.locals(is_kept=bint)
cdef void correct(double* high, double* low, double item, double scaled_correction, double unit) noexcept nogil
