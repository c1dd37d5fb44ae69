cimport cython
from libc.math cimport fabs

from asynplex.solver_core.presolve.constants cimport (
    AGGREGATION, AT_LOWER, AT_UPPER, FREE_COLUMN_SINGLETON, LONE_PIVOT_THRESHOLD, NO_LIMIT, PIVOT_THRESHOLD,
)
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.dual_fixing cimport NONE, sole_obstacle
from asynplex.solver_core.presolve.rules.implied_bounds cimport ImpliedBounds, needless_sides
from asynplex.solver_core.presolve.rules.implied_equation cimport make_equation
from asynplex.solver_core.presolve.rules.substitution cimport (
    mark_line, search_length, stays_in_range, substitute, unmark_line,
)

cdef int MOST_FILL
cdef int MOST_UPDATES

cdef void aggregate_all(Model model, ImpliedBounds implied) noexcept nogil
cdef bint aggregate(Model model, int column, int most_fill) noexcept nogil
cdef int binding_obstacle(Model model, int column, double direction) noexcept nogil
cdef bint frees_when_binding(Model model, int column, int obstacle, int side) noexcept nogil
cdef int choose_pivot(Model model, int column, int falling, int rising) noexcept nogil
cdef bint is_stable(Model model, int pivot, int column_length, double column_peak) noexcept nogil
@cython.locals(by_row=bint)
cdef bint adds_little(Model model, int row, int column, int most_fill) noexcept nogil
