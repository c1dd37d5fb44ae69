cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport REDUNDANT_ROW, SINGLETON_PIVOT_THRESHOLD, SLACK_COLUMN
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.parallel_columns cimport merge, undo_merge
from asynplex.solver_core.presolve.rules.redundant_row cimport drop_row
from asynplex.solver_core.presolve.rules.substitution cimport shift_costs

@cython.locals(equation=bint)
cdef bint remove_if_slack(Model model, int column) noexcept nogil
cdef bint has_free_column_without_cost(Model model, int row) noexcept nogil
cdef int finite_sides(Model model, int row) noexcept nogil
@cython.locals(equation=bint)
cdef void undo_slack_column(Postsolve postsolve) noexcept nogil
