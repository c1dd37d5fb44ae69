cimport cython

from asynplex.solver_core.verification.residuals cimport DualResiduals, PrimalResiduals, Residuals

cdef double PRIMAL


@cython.locals(relative=double, rounding=double, is_primal_exact=bint, is_dual_exact=bint, violation=double)
cpdef object verify_optimum(program, status, tuple x, tuple y, units, limits)
cdef double priced_violation(Residuals side, double relative) noexcept
cdef bint is_exact(Residuals side, limits, double terms, double worth) except -1
cdef object grade_of(Residuals side, limits)
