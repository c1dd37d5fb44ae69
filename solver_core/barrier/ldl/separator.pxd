cimport cython

from asynplex.solver_core.barrier.ldl.coarsening cimport Hierarchy, Level
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena

cdef long SEPARATOR, SEEDS, MOST_PASSES, PATIENCE
cdef double LARGEST_SIDE, IMBALANCE_COST


@cython.final
cdef class Separator:
    cdef Arena arena
    cdef Hierarchy hierarchy
    cdef WorkCounter counter
    cdef Level* level
    cdef int* side
    cdef int* best_side
    cdef int* best_seeded
    cdef int* members
    cdef int* gain
    cdef int* heap
    cdef int* place
    cdef int* moves
    cdef long weights[3]
    cdef long member_count, heap_size

    cdef int find(self, long tries) except -1 nogil
    cdef int seed_coarsest(self) except -1 nogil
    cdef void grow_from(self, long seed) noexcept nogil
    cdef int uncoarsen(self, Level* last) except -1 nogil
    cdef int refine(self) except -1 nogil
    cdef int move_towards(self, long to) except -1 nogil
    cdef void set_side(self, long v, long side) noexcept nogil
    cdef double cost(self) noexcept nogil
    cdef void push(self, long v, long other) noexcept nogil
    cdef void sift_up(self, long v, long k) noexcept nogil
    cdef long pop(self) noexcept nogil
