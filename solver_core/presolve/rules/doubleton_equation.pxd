cimport cython
from libc.math cimport fabs

from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, AT_ZERO, BOUND_CANCELLATION, DOUBLETON_BOUNDS, DOUBLETON_EQUATION, MAX_RATIO,
    PIVOT_THRESHOLD,
)
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.substitution cimport stays_in_range, substitute

cdef bint remove_doubleton_equation(Model model, int row) noexcept nogil
@cython.locals(opposed=bint)
cdef void undo_doubleton_bounds(Postsolve postsolve) noexcept nogil
