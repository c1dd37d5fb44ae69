cimport cython

from asynplex.solver_core.verification.sums cimport Sums
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef double ROUNDING
cdef int BASIC, AT_LOWER, AT_UPPER, AT_ZERO, BATCH


cdef class Residuals:
    cdef Arena arena
    cdef readonly double relative, absolute, mixed, scaled

    cdef void note(self, double violation, double rounded, double size, double unit) noexcept nogil


@cython.final
cdef class PrimalResiduals(Residuals):
    cdef Matrix matrix
    cdef Sums rows
    cdef int* state
    cdef double* lower
    cdef double* upper
    cdef double* cost
    cdef double* unit
    cdef double* x
    cdef readonly double objective, objective_size
    cdef readonly object value

    @cython.locals(under=bint, over=bint)
    cdef void check_columns(self, double* rest, double offset) noexcept nogil
    cdef void check_rows(self) noexcept nogil


@cython.final
cdef class DualResiduals(Residuals):
    cdef PrimalResiduals point
    cdef Sums sums
    cdef double* reduced
    cdef int* unclear
    cdef readonly double gap, terms
    cdef readonly object reduced_cost

    cdef double wrong_part(self, long j, double reduced) noexcept nogil
    cdef void check_rows(self, double* duals, double* rest) noexcept nogil
    @cython.locals(is_positive=bint, is_clear=bint, listed=long)
    cdef long pass_clear_columns(self, long first, long count) noexcept nogil
    @cython.locals(is_zero=bint)
    cdef void check_columns(self, long first, long count, double cost_unit) noexcept nogil
