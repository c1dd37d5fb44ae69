cimport cython
from libc.stdint cimport uint32_t, uint64_t

cdef Py_ssize_t MOVE_CHUNK_BYTES


cdef class GrowableArray:
    cdef void* memory
    cdef readonly int count
    cdef Py_ssize_t capacity

    cdef void* reserve(self, Py_ssize_t extra, int width) except NULL nogil
    @cython.locals(rest=Py_ssize_t)
    cdef int move_to(self, char* target, Py_ssize_t size) except -1 nogil
    cdef int clear(self, int width) except -1 nogil


@cython.final
cdef class IntList(GrowableArray):
    cdef int* item

    cdef int append(self, int value) except -1 nogil


@cython.final
cdef class FloatList(GrowableArray):
    cdef double* item

    cdef int append(self, double value) except -1 nogil


@cython.final
cdef class NameTable:
    cdef readonly GrowableArray text
    cdef IntList start
    cdef readonly int count, unnamed
    cdef IntList hashes
    cdef int* slot
    cdef uint32_t mask
    cdef uint64_t seed

    @cython.locals(state=uint64_t)
    cdef int hash_of(self, const unsigned char* name, Py_ssize_t length) noexcept nogil
    @cython.locals(position=uint32_t)
    cdef uint32_t probe(self, const unsigned char* name, Py_ssize_t length, int code) noexcept nogil
    cdef bint holds(self, int number, const unsigned char* name, Py_ssize_t length) noexcept nogil
    cdef const unsigned char* name(self, int number) noexcept nogil
    cdef int length(self, int number) noexcept nogil
    cdef int find(self, const unsigned char* name, Py_ssize_t length) noexcept nogil
    cdef int add(self, const unsigned char* name, Py_ssize_t length) except -1 nogil
    @cython.locals(position=uint32_t)
    cdef int rehash(self, Py_ssize_t size) except -1 nogil
    cdef int keep(self, int* kept) except -1 nogil
