cimport cython
from libc.math cimport fabs

from asynplex.solver_core.presolve.constants cimport CANCELLATION, DEPENDENT_EQUATION
from asynplex.solver_core.presolve.matrix cimport DynamicMatrix
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.rules.redundant_row cimport drop_row
from asynplex.solver_core.presolve.rules.substitution cimport eliminate
from asynplex.solver_core.sparse.memory cimport Arena

cdef double MIN_PASSES
cdef double MAX_PASSES
cdef double MAX_GROWTH
cdef double EXTRA_ENTRIES
cdef double THRESHOLD


@cython.final
cdef class DependentEquations:
    cdef Arena arena
    cdef int* count
    cdef int* pending
    cdef int* parent
    cdef int* sign
    cdef double* bound

    cdef int find_core(self, Model model) noexcept nogil
    cdef int join_rows(self, Model model) noexcept nogil
    cdef int next_in_core(self, Model model, int position) noexcept nogil
    cdef bint cancel(self, Model model, int first, int second) noexcept nogil
    cdef int root_of(self, int row) noexcept nogil
    cdef void copy_sums(self, Model model, DynamicMatrix core) noexcept nogil
    cdef void copy_column(self, Model model, DynamicMatrix core, int column) noexcept nogil
    cdef void scale_row(self, DynamicMatrix core, int row) noexcept nogil
    cdef void drop_if_empty(self, Model model, DynamicMatrix core, int row) noexcept nogil
    cdef void drop_dependent_rows(self, Model model, DynamicMatrix core) noexcept nogil
    cdef bint pivot_on(self, Model model, DynamicMatrix core, int column, double max_updates) noexcept nogil
