cimport cython

from asynplex.solver_core.factor.elimination cimport Elimination
from asynplex.solver_core.factor.count_lists cimport CountLists
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef double DROP, DENSE
cdef int SEARCH_LIMIT, SCANS_BEFORE_HASHING, HASHED_UPDATE


@cython.final
cdef class Markowitz:
    cdef Arena arena
    cdef Matrix matrix
    cdef Elimination elimination
    cdef CountLists rows, columns
    cdef double* largest
    cdef double* multiplier
    cdef int* pivot_rows
    cdef int* seen
    cdef int visit, best_row, best_column
    cdef double largest_loaded
    cdef long entries, best_merit

    cdef int eliminate(self, const int* basic, const int* row_count, const int* column_count) except -1 nogil
    cdef int load(self, const int* basic, const int* row_count, const int* column_count) except -1 nogil
    cdef int discard_column(self, int column) noexcept nogil
    cdef bint choose_pivot(self) noexcept nogil
    cdef void search_column(self, int column) noexcept nogil
    cdef void search_row(self, int row) noexcept nogil
    cdef int pivot_on(self, int row, int column) except -1 nogil
    @cython.locals(end=long)
    cdef int update_column(self, int column, double factor, int count) except -1 nogil
    cdef int update_hashed_column(self, int column, double factor, int count) except -1 nogil
