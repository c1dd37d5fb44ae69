cimport cython

from asynplex.solver_core.barrier.ldl.graph cimport Graph
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena

ctypedef struct Level:
    long size, capacity
    long* start
    int* neighbour
    int* edge_weight
    int* weight
    int* coarse
    int* block

cdef long MOST_LEVELS, COARSEST, SHUFFLED


@cython.final
cdef class Hierarchy:
    cdef Arena arena
    cdef Graph graph
    cdef WorkCounter counter
    cdef Level* levels
    cdef long count, draw
    cdef int* local
    cdef int* mate
    cdef int* scratch

    cdef int load(self, const int* vertices, long size) except -1 nogil
    cdef int coarsen(self, long kept) except -1 nogil
    cdef long match(self, Level* fine) except -1 nogil
    cdef int contract(self, Level* fine, Level* coarse) except -1 nogil
    cdef int reserve(self, Level* level, long size, long edges) except -1 nogil
    cdef long random_below(self, long limit) noexcept nogil
