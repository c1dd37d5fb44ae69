from asynplex.solver_core.sparse.entries cimport Entries
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.rows cimport Rows
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.thread_pool cimport Job


cdef class DualPricePartition(Job):
    cdef Arena arena
    cdef Rows rows
    cdef SparseVector vector
    cdef Entries row
    cdef long low, high
    cdef int* first
    cdef int* end
    cdef bint has_logicals

    cdef long boundary(self, long number, long count) noexcept
    cdef int* entries_from(self, long column) except NULL
    cdef int run(self) except -1 nogil
