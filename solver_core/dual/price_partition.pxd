from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.preemption cimport Preemption
from asynplex.solver_core.threads.thread_pool cimport Job


cdef class DualPricePartition(Job):
    cdef Arena arena
    cdef RowMatrix rows
    cdef Preemption preemption
    cdef SparseVector vector
    cdef PackedVector row
    cdef long low, high
    cdef int* first
    cdef int* end
    cdef bint has_logicals

    cdef long boundary(self, long number, long count) noexcept
    cdef int* entries_from(self, long column) except NULL
    cdef int run(self) except -1 nogil
