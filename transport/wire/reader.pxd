cimport cython
from libc.stdint cimport int64_t, uint64_t


@cython.locals(value=uint64_t, i=int)
cdef uint64_t load(const unsigned char* source, int width) noexcept


@cython.final
cdef class Reader:
    cdef const unsigned char* position
    cdef const unsigned char* end
    cdef readonly object shares, registry
    cdef readonly dict addresses
    cdef int depth
    cdef Py_ssize_t items

    cdef void open(self, const unsigned char* data, Py_ssize_t size) noexcept
    cdef const unsigned char* take(self, Py_ssize_t count) except NULL
    cdef int unexpected(self, int tag, str wanted) except -1
    cdef bint nil(self) except -1
    @cython.locals(tag=int)
    cdef bint boolean(self) except -1
    @cython.locals(tag=int, width=int, bits=uint64_t, value=int64_t, spare=int)
    cdef object integer(self)
    @cython.locals(tag=int, bits=uint64_t, value=double)
    cdef object real(self)
    @cython.locals(tag=int, width=int)
    cdef Py_ssize_t text_length(self) except -1
    cdef str text(self)
    @cython.locals(tag=int, width=int)
    cdef Py_ssize_t binary_length(self) except -1
    cdef bytes binary(self)
    @cython.locals(tag=int, width=int, count=Py_ssize_t)
    cdef Py_ssize_t enter(self) except -1
    cdef int enter_exactly(self, Py_ssize_t wanted) except -1
    cdef void leave(self) noexcept
    cdef int finish(self) except -1
