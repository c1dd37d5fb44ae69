cimport cython

from asynplex.solver_core.barrier.ldl.supernodes cimport Supernodes
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena

cdef long LIMITS
cdef double PLANNED_THREADS, SMALLEST_PART, SHARED_SUPERNODE, TOP_PENALTY


@cython.final
cdef class Partition:
    cdef Arena arena
    cdef readonly long parts
    cdef int* part
    cdef double* subtree_work
    cdef double* part_work
    cdef readonly double total_work, top_work

    cdef int build(self, Supernodes supernodes, WorkCounter counter) except -1
    cdef int weigh_subtrees(self, Supernodes supernodes, WorkCounter counter) except -1 nogil
    cdef double choose_limit(self, Supernodes supernodes, double* shared, double* serial) noexcept nogil
    cdef void group_subtrees(self, Supernodes supernodes, double limit) noexcept nogil


cdef double own_work(Supernodes supernodes, long j) noexcept nogil
