cimport cython

from asynplex.solver_core.barrier.ldl.block cimport Block
from asynplex.solver_core.barrier.ldl.graph cimport Graph
from asynplex.solver_core.barrier.ldl.layout cimport Layout
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter, new_longs
from asynplex.solver_core.sparse.memory cimport Arena

ctypedef struct RowList:
    long end
    int parent, last_row


@cython.final
cdef class Structure:
    cdef Arena arena
    cdef Layout layout
    cdef int* position
    cdef int* block_of
    cdef int* rows

    cdef int build(self, Graph graph, Layout layout, WorkCounter counter) except -1
    cdef void start_lists(self, int* owner, RowList* lists) noexcept nogil
    cdef int fill_lists(self, Graph graph, const int* owner, RowList* lists, WorkCounter counter) except -1 nogil
    cdef long locate(self, long row, long column) noexcept nogil
