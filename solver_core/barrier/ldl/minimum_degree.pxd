cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.barrier.ldl.graph cimport Graph
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena

ctypedef struct Node:
    long start, stamp
    uint64_t dense
    int length, elements, weight, degree
    int bucket, next, previous, member, stage

cdef double BUCKETS_PER_DEGREE


@cython.final
cdef class MinimumDegree:
    cdef Arena arena
    cdef Graph graph
    cdef WorkCounter counter
    cdef Node* nodes
    cdef int* lists
    cdef int* head
    cdef int* same_hash
    cdef int* order
    cdef long size, capacity, used, ordered, sparse_count, buckets, lowest, stamp, scanned, stage, queued
    cdef double fill_exponent, flops
    cdef bint by_fill

    cpdef find_order(self, stages, dense, double flop_limit)
    cdef int load(self, const int* stages, const int* dense, long dense_count) except -1 nogil
    cdef int eliminate_all(self, double flop_limit) except -1 nogil
    cdef int begin_next_stage(self) except -1 nogil
    cdef void form_element(self, long pivot) noexcept nogil
    cdef void measure_elements(self, long pivot) noexcept nogil
    cdef void update_variable(self, long i, long pivot) noexcept nogil
    cdef void merge_indistinguishable(self, long pivot) noexcept nogil
    cdef bint has_marked_list(self, Node* node, Node* like) noexcept nogil
    cdef void requeue(self, long pivot) noexcept nogil
    cdef void enqueue(self, long i, long clique, long dense_in_clique) noexcept nogil
    cdef void link(self, long i) noexcept nogil
    cdef void dequeue(self, long i) noexcept nogil
    cdef void append_to_order(self, long i) noexcept nogil
    cdef int compact(self) except -1 nogil
