cimport cython

from asynplex.solver_core.barrier.ldl.graph cimport Graph
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class EliminationTree:
    cdef Arena arena
    cdef readonly long size, nonzeros
    cdef readonly double flops
    cdef int* order
    cdef int* parent
    cdef int* count

    cdef int build(self, Graph graph, order, WorkCounter counter) except -1
    cdef int find_parents(
        self, Graph graph, const int* order, int* position, int* parent, int* ancestor, WorkCounter counter
    ) except -1 nogil
    cdef void postorder(self, const int* order, const int* parent, int* position, int* first) noexcept nogil
    cdef int count_columns(
        self, Graph graph, const int* position, const int* first, int* last_seen, int* ancestor, WorkCounter counter
    ) except -1 nogil
