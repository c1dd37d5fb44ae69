cimport cython

from asynplex.solver_core.barrier.ldl.assembly cimport Assembly
from asynplex.solver_core.barrier.ldl.block cimport Block
from asynplex.solver_core.barrier.ldl.factor_loops cimport Gemm, Pivots, Update
from asynplex.solver_core.barrier.ldl.fork_join cimport ForkJoinPool, ParallelTask
from asynplex.solver_core.barrier.ldl.layout cimport Layout
from asynplex.solver_core.barrier.ldl.structure cimport Structure
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag

ctypedef struct Workspace:
    int* place_of_row
    int* place
    double* scaled
    double* product
    double work, next_reading
    double gap[10]  # so that no two threads write to one cache line

cdef long ROWS_AT_ONCE, BLAS_DEPTH, BLAS_COLUMNS, BLAS_FLOPS


@cython.final
cdef class NumericFactor(ParallelTask):
    cdef Arena arena
    cdef Layout layout
    cdef Structure structure
    cdef Assembly assembly
    cdef StopFlag stop
    cdef double* value
    cdef const double* entry_value
    cdef int* consecutive
    cdef long* is_done
    cdef Pivots pivots
    cdef Gemm gemm
    cdef Workspace* workspaces
    cdef long workspace_count, first_task

    cdef long factorise(
        self, const double* diagonal, const double* threshold, double replacement, ForkJoinPool pool
    ) except -1 nogil
    cdef int add_workspaces(self, long threads) except -1 nogil
    cdef void factorise_part(self, long part, Workspace* workspace) noexcept nogil
    cdef void load(self, long b) noexcept nogil
    cdef void factorise_panel(self, long b, Workspace* workspace) noexcept nogil
    cdef bint wait_for(self, long b) noexcept nogil
    cdef void factorise_columns(self, Block* panel, long begin, long end, Workspace* workspace) noexcept nogil
    cdef void apply(self, Update* update, Workspace* workspace) noexcept nogil
    cdef bint is_stopped_after(self, double work, Workspace* workspace) noexcept nogil
