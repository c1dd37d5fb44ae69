cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport BOUND_CANCELLATION, MAX_RATIO, PARALLEL_ROWS
from asynplex.solver_core.presolve.model cimport Model, difference
from asynplex.solver_core.presolve.rules.parallel_columns cimport reduce_parallel_columns
from asynplex.solver_core.presolve.rules.singleton_row cimport row_to_bounds
from asynplex.solver_core.presolve.rules.substitution cimport mark_line, unmark_line
from asynplex.solver_core.sparse.memory cimport Arena

cdef int MAX_COMPARISONS
cdef double HASH_SCALE


@cython.final
cdef class ParallelSearch:
    cdef Arena arena
    cdef int* weight
    cdef int* key
    cdef int* earlier
    cdef int* bucket

    cdef void run_pass(self, Model model, int first, int last) noexcept nogil
    cdef int hash_line(self, Model model, int line) noexcept nogil
    cdef void compare_with_earlier(self, Model model, int line, Py_ssize_t slot) noexcept nogil


cdef double parallel_ratio(Model model, int line, int other) noexcept nogil
