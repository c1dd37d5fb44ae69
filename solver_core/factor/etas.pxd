cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena

cdef double DENSE


cdef struct Link:
    double value
    int older, owner  # the next entry in the chain, or -1; and this entry's eta


@cython.final
cdef class EtaFile:
    cdef Arena arena
    cdef readonly long size
    cdef readonly int count
    cdef int slots
    cdef bint allows_btran
    cdef long capacity, block_capacity, blocks
    cdef int* basis
    cdef int* pivot_position
    cdef double* reciprocal
    cdef int* start
    cdef int* index
    cdef double* value
    cdef int* block_of
    cdef double* block
    cdef int* newest
    cdef int* chained
    cdef Link* links
    cdef int* last_pivot
    cdef int* previous_pivot
    cdef uint64_t* is_dense

    cdef int append(self, int basis, int position, PackedVector column) except -1
    cdef int append_entries(
        self, int basis, int position, const int* index, const double* value, long count
    ) except -1 nogil
    cdef int make_room(self, long entries, long blocks) except -1 nogil
    cdef void note_if_dense(self, long eta) noexcept nogil
    cdef void link(self, int eta) noexcept nogil
    @cython.locals(blocks_gone=long)
    cdef void drop_through(self, int basis) noexcept nogil
