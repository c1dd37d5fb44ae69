cimport cython

from asynplex.solver_core.barrier.block_loop cimport BlockLoop
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix
from asynplex.solver_core.threads.stop_flag cimport StopFlag

cdef long ROWS_IN_BLOCK


@cython.final
cdef class ReducedPattern:
    cdef Arena arena
    cdef Matrix matrix
    cdef RowMatrix by_rows
    cdef StopFlag stop
    cdef long longest, size
    cdef readonly long entries
    cdef readonly bint is_complete
    cdef readonly double work
    cdef int* kept
    cdef int* start

    @cython.locals(count=long)
    cdef int list_entries(self, int* index, double limit) except -1
    @cython.locals(count=long)
    cdef long later_rows(self, long i, int* seen_by, int* listed) noexcept nogil


cdef class ReducedMatrix(BlockLoop):
    cdef Arena scratch
    cdef Matrix matrix
    cdef RowMatrix by_rows
    cdef long rows, threads
    cdef readonly long size
    cdef int* kept
    cdef int* start
    cdef int* index
    cdef int* kept_before
    cdef double* value
    cdef double* diagonal
    cdef double* theta
    cdef double* sums

    cdef void run_part(self, long part, long thread) noexcept nogil
    cdef void assemble_row(self, long i, double* sums) noexcept nogil
