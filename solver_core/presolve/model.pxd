cimport cython
from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport (
    AT_LOWER, AT_UPPER, BOUND_CANCELLATION, BOUND_NOISE, CANCELLATION, CLEAR_VIOLATION, HUGE_BOUND,
)
from asynplex.solver_core.presolve.matrix cimport DynamicMatrix
from asynplex.solver_core.presolve.postsolve_stack cimport PostsolveStack
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag

cdef int WORK_PER_ITEM, ENTRIES_PER_REQUEST


@cython.final
cdef class Model(DynamicMatrix):
    cdef readonly PostsolveStack stack
    cdef StopFlag stop
    cdef double next_clock_reading
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double offset, conflict_tolerance
    cdef double smallest_entry, largest_entry, largest_cost
    cdef int* deleted
    cdef int remaining
    cdef readonly bint infeasible
    cdef double* farkas
    cdef bint deferred
    cdef long long work_limit
    cdef int* queue
    cdef int* queued
    cdef int* changed
    cdef int head, waiting
    cdef int* stale_entries
    cdef double* min_dominant
    cdef double* min_residual
    cdef double* max_dominant
    cdef double* max_residual
    cdef double* term_range
    cdef double* max_entry

    cdef void queue_all(self) noexcept nogil
    cdef void scan_bounds(self) noexcept nogil
    cdef void scan_magnitudes(self, double* value, Py_ssize_t entries) noexcept nogil
    cdef bint conflicts(self, double lower, double upper) noexcept nogil
    cdef void add_to_proof(self, int row, double multiplier) noexcept nogil
    @cython.locals(is_short=bint)
    cdef bint proves_infeasible(
        self, int row, int variable, double ratio, double lower, double upper
    ) noexcept nogil
    cdef bint may_continue(self) noexcept nogil
    cdef void mark_changed(self, int line) noexcept nogil
    cdef int next_changed(self) noexcept nogil
    cdef void remove_line(self, int line) noexcept nogil
    cdef void set_bounds(self, int variable, double lower, double upper) noexcept nogil
    cdef int tighten(self, int variable, double lower, double upper) noexcept nogil
    cdef bint has_activity(self, int row) noexcept nogil
    cdef void compute_activity(self, int row) noexcept nogil
    cdef double row_max(self, int row) noexcept nogil
    @cython.locals(sides=int)
    cdef int implied_sides(self, int row, int column, double entry, double lower, double upper) noexcept nogil
    @cython.locals(count=int)
    cdef object export_kept(self, double* by_line, int lines)


cdef double difference(double first, double second, double cancellation) noexcept nogil
cdef double excess(double dominant, double residual, double bound) noexcept nogil
cdef bint is_bound_implied(
    double low, double high, double dominant, double residual, double bound
) noexcept nogil
