cimport cython
from libc.math cimport fabs

from asynplex.solver_core.presolve.constants cimport (
    AGGREGATION, AT_LOWER, AT_UPPER, FREE_COLUMN_SINGLETON, HUGE_BOUND, PIVOT_THRESHOLD,
    SINGLETON_PIVOT_THRESHOLD,
)
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.dual_fixing cimport NONE, sole_lock
from asynplex.solver_core.presolve.rules.implied_bounds cimport ImpliedBounds, implied_free_sides
from asynplex.solver_core.presolve.rules.implied_equation cimport make_equation
from asynplex.solver_core.presolve.rules.substitution cimport (
    mark_line, search_length, stays_in_range, substitute, unmark_line,
)

cdef int MAX_FILL
cdef int MAX_UPDATES

cdef void aggregate_all(Model model, ImpliedBounds implied) noexcept nogil
cdef bint aggregate(Model model, int column, int max_fill) noexcept nogil
cdef int binding_lock(Model model, int column, double direction) noexcept nogil
cdef bint is_implied_free_as_equation(Model model, int column, int lock, int side) noexcept nogil
cdef int choose_pivot(Model model, int column, int falling, int rising) noexcept nogil
cdef bint is_stable(Model model, int pivot, int column_length, double column_max) noexcept nogil
@cython.locals(by_row=bint)
cdef bint has_small_fill(Model model, int row, int column, int max_fill) noexcept nogil
