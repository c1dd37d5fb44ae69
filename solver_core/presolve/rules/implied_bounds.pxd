cimport cython
from libc.math cimport fabs, INFINITY as inf, isinf

from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, BOUND_CANCELLATION, CLEAR_VIOLATION, DOMINATED_COLUMN, HUGE_BOUND, IMPLIED_ROW,
)
from asynplex.solver_core.presolve.model cimport Model, excess
from asynplex.solver_core.presolve.rules.dual_fixing cimport MANY, NONE, sole_lock
from asynplex.solver_core.presolve.rules.fixed_column cimport fix_column
from asynplex.solver_core.presolve.rules.implied_equation cimport bind_sole_lock
from asynplex.solver_core.presolve.rules.redundant_row cimport drop_row
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class ImpliedBounds:
    cdef Arena arena
    cdef double* lower
    cdef double* upper
    cdef int* lower_source
    cdef int* upper_source
    cdef int* free_sides
    cdef int* may_be_dominated
    cdef int* singly_locked
    cdef int singly_locked_count
    cdef bint is_first_pass

    cdef void run_pass(self, Model model) noexcept nogil
    cdef void reset(self, Model model) noexcept nogil
    cdef void note_lower(self, int line, double bound, int source) noexcept nogil
    cdef void note_upper(self, int line, double bound, int source) noexcept nogil
    cdef void bound_values(self, Model model, int row, double sign) noexcept nogil
    cdef bint is_never_at_bound(self, Model model, int column, double direction) noexcept nogil
    cdef void bound_duals(self, Model model, int column, double direction) noexcept nogil
    cdef (double, double) greatest_sum(self, Model model, int line, double sign) noexcept nogil
    cdef bint stays_below(self, Model model, int line, double sign, double limit) noexcept nogil
    cdef void drop_if_redundant(self, Model model, int row) noexcept nogil
    cdef void find_unreachable_row(self, Model model) noexcept nogil
    cdef bint prove_if_unreachable(self, Model model, int row, double sign, double needed) noexcept nogil
    cdef double add_sources(self, Model model, int row, double sign, bint to_proof) noexcept nogil
    cdef void fix_dominated_columns(self, Model model) noexcept nogil
    cdef void fix_if_dominated(self, Model model, int column) noexcept nogil


@cython.locals(sides=int)
cdef int implied_free_sides(Model model, int column, int wanted) noexcept nogil
cdef (double, double) own_bounds(Model model, int line) noexcept nogil
cdef (double, double) dual_signs(Model model, int row) noexcept nogil
