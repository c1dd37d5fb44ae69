cimport cython

from asynplex.solver_core.dual.row_loops cimport Row
from asynplex.solver_core.dual.update cimport DualUpdate
from asynplex.solver_core.simplex.pool cimport Pool
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena

cdef double LEAST_WEIGHT, SPOILT_WEIGHT


cdef class RowPool(Pool):
    cdef int variables
    cdef int* basic
    cdef double* lower
    cdef double* upper
    cdef Row* rows
    cdef double tolerance

    @cython.locals(values=DualUpdate)
    cdef int apply(self, object update) except -1
    cdef void shift(self, PackedVector shifts, bint fresh) noexcept nogil
    cdef void step(self, PackedVector column, double step) noexcept nogil
    cdef void correct(self, int item, double value, double weight) noexcept nogil
    cdef void hold(self, int item) noexcept nogil
    cdef void release(self, int item) noexcept nogil
