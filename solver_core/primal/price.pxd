cimport cython

from asynplex.solver_core.factor.side_solve cimport SideSolve
from asynplex.solver_core.primal.slices cimport Slice
from asynplex.solver_core.threads.thread_pool cimport ThreadPool
from asynplex.solver_core.sparse.entries cimport Entries
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.simplex.nonbasics cimport Nonbasics
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double NEGLIGIBLE_RATIO, NOT_ZERO, ROW_WISE


@cython.final
cdef class Pricer:
    cdef Arena arena
    cdef Matrix matrix
    cdef Nonbasics nonbasics
    cdef double* total
    cdef int* listed
    cdef double* pairs
    cdef ThreadPool thread_pool
    cdef list slices
    cdef double work

    @cython.locals(by_columns=bint, result=Entries)
    cdef Entries products(self, SparseVector first, SparseVector second, SideSolve making_second)
    @cython.locals(share=Slice)
    cdef int share_out(self, Entries result, double* second, double work) except -1
    cdef Entries all_products(self, SparseVector vector)
    cdef long row_entries(self, SparseVector vector) noexcept nogil
    @cython.locals(count=long)
    cdef long scatter_rows(self, SparseVector vector) noexcept nogil
    @cython.locals(kept=long)
    cdef void gather_totals(self, long count, Entries result) noexcept nogil
