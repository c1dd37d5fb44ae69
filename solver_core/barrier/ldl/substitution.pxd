cimport cython

from asynplex.solver_core.barrier.ldl.block cimport Block
from asynplex.solver_core.barrier.ldl.fork_join cimport ForkJoinPool, ParallelTask
from asynplex.solver_core.barrier.ldl.layout cimport Layout
from asynplex.solver_core.barrier.ldl.numeric cimport NumericFactor
from asynplex.solver_core.barrier.ldl.solve_loops cimport Solve
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag

cdef long GAP, ENTRIES_PER_THREAD, ENTRIES_PER_POLL
cdef long FORWARD_PARTS, FORWARD_PANEL, BACKWARD_PANEL, BACKWARD_PARTS


@cython.final
cdef class Substitution(ParallelTask):
    cdef Arena arena
    cdef NumericFactor factor
    cdef Layout layout
    cdef StopFlag stop
    cdef Solve state
    cdef long* part_copies
    cdef int* copy_of
    cdef const double* given[2]
    cdef double* result[2]
    cdef double* scratch
    cdef long scratch_count, scratch_length, step, shares
    cdef Block* panel

    cdef int build(self, NumericFactor factor, WorkCounter counter) except -1
    cdef int solve(
        self, const double* rhs1, const double* rhs2, double* out1, double* out2, ForkJoinPool pool
    ) except -1 nogil
    cdef int number_copies(self, int* rows, int* latest_copy, WorkCounter counter) except -1 nogil
    cdef void run_step(self, long step, long parts, ForkJoinPool pool) noexcept nogil
    cdef void solve_top(self, ForkJoinPool pool) noexcept nogil
    cdef bint is_shared(self, long b, ForkJoinPool pool) noexcept nogil
    cdef void forward_part(self, long part, double* scratch) noexcept nogil
    cdef void backward_part(self, long part, double* scratch) noexcept nogil
    cdef void gather(self, long begin, long end) noexcept nogil
    cdef void scatter(self, long begin, long end) noexcept nogil
    cdef bint is_stopped_at(self, long b) noexcept nogil
