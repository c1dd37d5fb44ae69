cimport cython

from asynplex.solver_core.factor.entry_table cimport EntryTable
from asynplex.solver_core.sparse.memory cimport Arena

cdef int LONG


@cython.final
cdef class CountLists:
    cdef Arena arena
    cdef int* start
    cdef int* length
    cdef int* room
    cdef int* index
    cdef double* value
    cdef bint has_values
    cdef long used, capacity
    cdef int* first
    cdef int* next
    cdef int* previous
    cdef EntryTable table
    cdef int* hashed
    cdef int generation
    cdef long scanned

    cdef void reset(self, int longest) noexcept nogil
    cdef int open(self, int line, int room) except -1 nogil
    cdef int make_room(self, int line, int extra) except -1 nogil
    cdef void append(self, int line, int item) noexcept nogil
    cdef double remove(self, int line, int item) noexcept nogil
    cdef int find(self, int line, int item) noexcept nogil
    cdef bint is_hashed(self, int line) noexcept nogil
    cdef void record_place(self, int line, int k) noexcept nogil
    @cython.locals(entries=long)
    cdef double hash_long_lines(self, long mean, int longest) except -1.0 nogil
    cdef void link(self, int line) noexcept nogil
    cdef void unlink(self, int line) noexcept nogil
    cdef long unlink_empty(self) noexcept nogil
