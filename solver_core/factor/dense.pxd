cimport cython

from asynplex.solver_core.factor.elimination cimport Elimination
from asynplex.solver_core.factor.count_lists cimport CountLists
from asynplex.solver_core.sparse.memory cimport Arena

cdef double DROP


@cython.final
cdef class DenseBlock:
    cdef Arena arena
    cdef Elimination elimination
    cdef double* block
    cdef int* rows
    cdef int* positions
    cdef int* slot
    cdef int* row_length
    cdef long order, capacity

    cdef int eliminate(self, CountLists columns) except -1 nogil
    cdef int load(self, CountLists columns) except -1 nogil
    cdef long choose_row(self, const double* column, long step) noexcept nogil
    cdef void swap_rows(self, long first, long second, long columns) noexcept nogil
