cimport cython

from asynplex.transport.wire.buffer cimport Buffer
from asynplex.transport.wire.reader cimport Reader, load


cdef class Link:
    cdef Buffer inbound
    cdef public str name, cause
    cdef public int peer
    cdef public Py_ssize_t limit
    cdef public bint congested, discards_input, shares_core
    cdef public object notify, last_sent, last_received
    cdef readonly set shared

    cdef int write(self, const unsigned char* data, Py_ssize_t size) except -1
    cdef bint transfer(self) except -1
    @cython.locals(size=Py_ssize_t)
    cdef bint next_frame(self, Reader reader) except -1
    cpdef Py_ssize_t feed(self, bytes data) except -1
    cpdef bint prepare_to_sleep(self) except -1
    cpdef resume_polling(self)
