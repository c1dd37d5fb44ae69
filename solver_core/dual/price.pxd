cimport cython

from asynplex.solver_core.dual.point cimport DualPoint
from asynplex.solver_core.dual.price_partition cimport DualPricePartition
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.preemption cimport Preemption
from asynplex.solver_core.threads.thread_pool cimport ThreadPool

cdef double NEGLIGIBLE_RATIO, NOT_ZERO, DENSE_ROW_WORK


@cython.final
cdef class DualPricer:
    cdef Arena arena
    cdef DualPoint point
    cdef RowMatrix rows
    cdef long columns, variables
    cdef double* total
    cdef int* listed
    cdef ThreadPool thread_pool
    cdef Preemption preemption
    cdef dict partitions_by_count
    cdef list partitions
    cdef double work

    cdef PackedVector begin(self, SparseVector vector)
    @cython.locals(part=DualPricePartition, partitions=list)
    cdef int partition(self, SparseVector vector, PackedVector row, double work) except -1
    @cython.locals(part=DualPricePartition)
    cdef int end(self) except -1
    cdef PackedVector combine(self, PackedVector row, double factor, PackedVector other, int leaving)
    @cython.locals(count=long)
    cdef long scatter_sparse(self, SparseVector vector) noexcept nogil
    cdef long add_entries(self, PackedVector row, double factor, long count) noexcept nogil
    @cython.locals(kept=long)
    cdef void gather(self, long count, PackedVector row) noexcept nogil
    cdef double add_to_dense(self, double* dense, PackedVector row, double factor) noexcept nogil
    @cython.locals(kept=long)
    cdef void add_logicals(self, SparseVector vector, PackedVector row) noexcept nogil
