cimport cython

from asynplex.solver_core.factor.elimination cimport Elimination
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef double SINGULAR


cdef class Singletons:
    cdef Arena arena
    cdef Matrix matrix
    cdef Elimination elimination
    cdef int* row_count
    cdef int* column_count
    cdef int* row_start
    cdef int* row_positions
    cdef int* queue

    cdef int eliminate(self, const int* basic) except -1 nogil
    cdef long pivot_on_logicals(self, const int* basic) noexcept nogil
    @cython.locals(count=long)
    cdef void list_rows(self, const int* basic) noexcept nogil
    @cython.locals(tail=long)
    cdef void pivot_on_columns(self, const int* basic) noexcept nogil
    @cython.locals(tail=long)
    cdef void pivot_on_rows(self, const int* basic) noexcept nogil
    @cython.locals(count=long)
    cdef void record_entries(self, const int* basic) noexcept nogil
