cimport cython

from asynplex.solver_core.factor.background_solve cimport BackgroundSolve
from asynplex.solver_core.primal.price_partition cimport PrimalPricePartition
from asynplex.solver_core.simplex.nonbasics cimport Nonbasics
from asynplex.solver_core.threads.preemption cimport Preemption
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.thread_pool cimport ThreadPool

cdef double NEGLIGIBLE_RATIO, NOT_ZERO, ROW_WISE


@cython.final
cdef class PrimalPricer:
    cdef Arena arena
    cdef Matrix matrix
    cdef Nonbasics nonbasics
    cdef double* total
    cdef int* listed
    cdef double* pairs
    cdef ThreadPool thread_pool
    cdef Preemption preemption
    cdef list partitions
    cdef double work

    @cython.locals(by_columns=bint, result=PackedVector)
    cdef PackedVector products(self, SparseVector first, SparseVector second, BackgroundSolve second_solve)
    @cython.locals(part=PrimalPricePartition)
    cdef int partition(self, PackedVector result, double* second, double work) except -1
    cdef PackedVector all_products(self, SparseVector vector)
    cdef long row_entries(self, SparseVector vector) noexcept nogil
    @cython.locals(count=long)
    cdef long scatter_rows(self, SparseVector vector) noexcept nogil
    @cython.locals(kept=long)
    cdef void gather_totals(self, long count, PackedVector result) noexcept nogil
