cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport (
    AGGREGATION, FREE_COLUMN_SINGLETON, LONE_PIVOT_THRESHOLD, PIVOT_THRESHOLD, PRIMAL_SLACK,
)
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.implied_equation cimport NONE, make_equation, sole_obstacle
from asynplex.solver_core.presolve.rules.substitution cimport (
    mark_line, search_length, substitute, unmark_line,
)

cdef int MOST_FILL
cdef int MOST_UPDATES

cdef void aggregate_all(Model model) noexcept nogil
cdef bint aggregate(Model model, int column, int most_fill) noexcept nogil
@cython.locals(free_below=bint, free_above=bint)
cdef bint is_implied_free(Model model, int column) noexcept nogil
cdef int choose_pivot(Model model, int column, int falling, int rising) noexcept nogil
cdef bint is_stable(Model model, int pivot, int column_length, double column_peak) noexcept nogil
@cython.locals(by_row=bint)
cdef bint adds_little(Model model, int row, int column, int most_fill) noexcept nogil
