cimport cython

from asynplex.solver_core.barrier.ldl.block cimport Block
from asynplex.solver_core.barrier.ldl.graph cimport Graph
from asynplex.solver_core.barrier.ldl.layout cimport Layout
from asynplex.solver_core.barrier.ldl.structure cimport Structure
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena

cdef long GAP


@cython.final
cdef class Assembly:
    cdef Arena arena
    cdef Layout layout
    cdef long entries
    cdef long* entry_start
    cdef int* entry_number
    cdef int* entry_offset
    cdef long* target_start
    cdef int* target
    cdef long sum_count
    cdef long* part_sums
    cdef long* sum_start
    cdef int* sum_number
    cdef long* sum_offset
    cdef long* update_start
    cdef int* update_source
    cdef int* update_row

    cdef int build(self, Graph graph, Structure structure, WorkCounter counter) except -1
    cdef int list_entries(self, Graph graph, Structure structure, Arena scratch, WorkCounter counter) except -1 nogil
    cdef int list_targets(self, Structure structure, Arena scratch, WorkCounter counter) except -1 nogil
    cdef int list_updates(self, Structure structure, WorkCounter counter) except -1 nogil
