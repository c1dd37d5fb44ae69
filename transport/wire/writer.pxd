cimport cython
from libc.stdint cimport int64_t, uint64_t

from asynplex.transport.wire.buffer cimport Buffer


@cython.locals(i=int)
cdef void store(unsigned char* target, uint64_t value, int width) noexcept


@cython.final
cdef class Writer:
    cdef Buffer buffer
    cdef readonly object shares
    cdef readonly list mentioned
    cdef int depth
    cdef Py_ssize_t items

    cdef int clear(self) except -1
    cdef int tagged(self, int tag, uint64_t value, int width) except -1
    cdef int nil(self) except -1
    cdef int boolean(self, bint value) except -1
    @cython.locals(small=int64_t, overflow=int)
    cdef int integer(self, object value) except -1
    @cython.locals(bits=uint64_t)
    cdef int real(self, double value) except -1
    @cython.locals(length=Py_ssize_t)
    cdef int text(self, str value) except -1
    cdef int binary(self, object value) except -1
    cdef int enter(self, Py_ssize_t count) except -1
    cdef void leave(self) noexcept
    cpdef bytes written(self)
