cimport cython

from asynplex.solver_core.dual.point cimport DualPoint
from asynplex.solver_core.dual.price_partition cimport DualPricePartition
from asynplex.solver_core.sparse.entries cimport Entries
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.rows cimport Rows
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.thread_pool cimport ThreadPool

cdef double NEGLIGIBLE_RATIO, NOT_ZERO, DENSE_ROW_WORK


@cython.final
cdef class DualPricer:
    cdef Arena arena
    cdef DualPoint point
    cdef Rows rows
    cdef long columns, variables
    cdef double* total
    cdef int* listed
    cdef ThreadPool thread_pool
    cdef dict partitions_by_count
    cdef list partitions
    cdef double work

    cdef Entries begin(self, SparseVector vector)
    @cython.locals(part=DualPricePartition, partitions=list)
    cdef int partition(self, SparseVector vector, Entries row, double work) except -1
    @cython.locals(part=DualPricePartition)
    cdef int end(self) except -1
    cdef Entries combine(self, Entries row, double factor, Entries other, int leaving)
    @cython.locals(count=long)
    cdef long scatter_sparse(self, SparseVector vector) noexcept nogil
    cdef long add_entries(self, Entries row, double factor, long count) noexcept nogil
    @cython.locals(kept=long)
    cdef void gather(self, long count, Entries row) noexcept nogil
    cdef double add_to_dense(self, double* dense, Entries row, double factor) noexcept nogil
    @cython.locals(kept=long)
    cdef void add_logicals(self, SparseVector vector, Entries row) noexcept nogil
