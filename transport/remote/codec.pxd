cimport cython
from libc.stdint cimport uint64_t

from asynplex.transport.remote.link cimport Link
from asynplex.transport.wire.reader cimport Reader
from asynplex.transport.wire.shapes cimport Record
from asynplex.transport.wire.writer cimport Writer


@cython.final
cdef class Codec:
    cdef readonly object registry, shares, number, message
    cdef Writer writer, repeater
    cdef Reader reader
    cdef object encoded
    cdef dict records, named

    @cython.locals(record=Record)
    cdef Record record(self, kind)
    cdef int begin(self, Writer writer, int items) except -1
    cdef int post(self, Writer writer, Link link, uint64_t number) except -1
    @cython.locals(record=Record)
    cpdef send(self, Link link, uint64_t number, message)
    @cython.locals(record=Record, writer=Writer)
    cpdef tell(self, Link link, message)
    @cython.locals(record=Record)
    cpdef bint receive(self, Link link) except -1
