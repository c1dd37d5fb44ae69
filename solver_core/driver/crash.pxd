cimport cython

from asynplex.solver_core.factor.count_lists cimport CountLists
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.simplex.nonbasics cimport Nonbasics

cdef double DUAL, PIVOT_THRESHOLD, PRIMAL
cdef int BASIC, AT_LOWER, AT_UPPER, AT_ZERO


@cython.final
cdef class Crash:
    cdef Arena arena
    cdef Matrix matrix
    cdef Nonbasics open_columns
    cdef CountLists queue
    cdef int* status
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double* value
    cdef object movable
    cdef int shortest

    @cython.locals(count=long)
    cpdef long infeasibilities(self)
    @cython.locals(count=long)
    cpdef long wrong_signs(self)
    cdef void enqueue(self, int row) noexcept nogil
    cdef void settle(self, int row) noexcept nogil
    @cython.locals(penalty=double)
    cdef int choose_slot(self, int row, double lack) noexcept nogil
    cdef void move(self, int j, double step) noexcept nogil
