cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.sparse.memory cimport Arena

cdef uint64_t MULTIPLIER


cdef struct Slot:
    int line, item, offset


@cython.final
cdef class EntryTable:
    cdef Arena arena
    cdef Slot* slots
    cdef long bits, mask, room

    @cython.locals(size=long)
    cdef int reset(self, long entries) except -1 nogil
    @cython.locals(key=uint64_t, k=long)
    cdef long slot_of(self, int line, int item) noexcept nogil
    cdef bint put(self, int line, int item, int offset) noexcept nogil
    cdef int get(self, int line, int item) noexcept nogil
