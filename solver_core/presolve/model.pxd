cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.sparse.matrix cimport Matrix as ByColumn
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, BOUND_CANCELLATION, BOUND_NOISE, CANCELLATION, CLEAR_VIOLATION, NO_LIMIT,
)
from asynplex.solver_core.presolve.journal cimport Journal
from asynplex.solver_core.presolve.matrix cimport Matrix
from asynplex.solver_core.threads.stop_flag cimport StopFlag

cdef int WORK_PER_ITEM, CREDIT_PER_REQUEST


@cython.final
cdef class Model(Matrix):
    cdef readonly Journal journal
    cdef StopFlag stop
    cdef double next_clock_reading
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double offset, clear_conflict
    cdef double smallest_entry, largest_entry, largest_cost
    cdef int* gone
    cdef int remaining
    cdef readonly bint hopeless
    cdef double* farkas
    cdef bint deferred
    cdef long long work_limit
    cdef int* queue
    cdef int* queued
    cdef int* changed
    cdef int head, waiting
    cdef int* debt
    cdef double* least_top
    cdef double* least_rest
    cdef double* most_top
    cdef double* most_rest
    cdef double* span
    cdef double* peak

    cdef void queue_all(self) noexcept nogil
    cdef void survey_bounds(self) noexcept nogil
    cdef void survey_sizes(self, double* value, Py_ssize_t entries) noexcept nogil
    cdef bint conflicts(self, double lower, double upper) noexcept nogil
    cdef void refute(self, int row, double multiplier) noexcept nogil
    @cython.locals(is_short=bint)
    cdef bint refutes(self, int row, int variable, double ratio, double lower, double upper) noexcept nogil
    cdef bint running(self) noexcept nogil
    cdef void touch(self, int line) noexcept nogil
    cdef int next_touched(self) noexcept nogil
    cdef void remove_line(self, int line) noexcept nogil
    cdef void set_bounds(self, int variable, double lower, double upper) noexcept nogil
    cdef int tighten(self, int variable, double lower, double upper) noexcept nogil
    cdef bint has_activity(self, int row) noexcept nogil
    cdef void measure(self, int row) noexcept nogil
    cdef double row_peak(self, int row) noexcept nogil
    @cython.locals(sides=int)
    cdef int implied_sides(self, int row, int column, double entry, double lower, double upper) noexcept nogil
    @cython.locals(count=int)
    cdef object export_kept(self, double* by_line, int lines)


cdef double difference(double first, double second, double cancellation) noexcept nogil
cdef double excess(double top, double rest, double bound) noexcept nogil
cdef bint is_held(double low, double high, double top, double rest, double bound) noexcept nogil
