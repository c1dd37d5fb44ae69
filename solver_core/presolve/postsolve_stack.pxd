cimport cython
from libc.math cimport fabs, isinf

from asynplex.solver_core.presolve.constants cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC, HUGE_BOUND
from asynplex.solver_core.presolve.matrix cimport DynamicMatrix
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class PostsolveStack:
    cdef Arena arena
    cdef double* items
    cdef int* counts
    cdef Py_ssize_t used, capacity, latest
    cdef bint out_of_memory

    cdef void begin(self, int kind) noexcept nogil
    cdef void write(self, double item) noexcept nogil
    cdef void write_line(self, DynamicMatrix matrix, int line) noexcept nogil
    cdef bint reserve(self, Py_ssize_t pairs) noexcept nogil
    cdef void grow(self, Py_ssize_t capacity) noexcept


@cython.final
cdef class Postsolve:
    cdef Arena arena
    cdef PostsolveStack stack
    cdef Py_ssize_t step, cursor
    cdef int lines
    cdef double cost_weight, bound_weight
    cdef int* status
    cdef double* value
    cdef double* reduced_cost

    cdef int previous_step(self) noexcept nogil
    cdef double read(self) noexcept nogil
    cdef int read_int(self) noexcept nogil
    cdef double read_cost(self) noexcept nogil
    cdef double read_bound(self) noexcept nogil
    cdef void make_basic(self, int variable) noexcept nogil
    cdef void set_status_by_sign(self, int variable) noexcept nogil


cdef int nonbasic_status(double lower, double upper) noexcept nogil
cdef double nonbasic_value(int status, double lower, double upper) noexcept nogil
