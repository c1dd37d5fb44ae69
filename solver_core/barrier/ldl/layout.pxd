cimport cython

from asynplex.solver_core.barrier.ldl.block cimport Block
from asynplex.solver_core.barrier.ldl.partition cimport Partition
from asynplex.solver_core.barrier.ldl.supernodes cimport Supernodes
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena

cdef long WINDOW, WIDEST_PANEL


@cython.final
cdef class Layout:
    cdef Arena arena
    cdef readonly long size, parts, block_count, top_block, top_column, top_value
    cdef readonly long value_count, row_count, target_count, tallest, widest
    cdef readonly double wide_flops
    cdef int* order
    cdef Block* blocks
    cdef long* part_start
    cdef long capacity

    cdef int build(self, Supernodes supernodes, Partition partition, WorkCounter counter) except -1
    cdef int sort_columns(
        self, Supernodes supernodes, Partition partition, int* columns, Arena scratch, WorkCounter counter
    ) except -1 nogil
    cdef int form_blocks(
        self, Supernodes supernodes, Partition partition, const int* columns, WorkCounter counter
    ) except -1 nogil
    cdef int add_supernode(self, long first, long width, long below) except -1 nogil
    cdef int add_block(self, long first, long width, long height, long rows, bint is_plain) except -1 nogil
