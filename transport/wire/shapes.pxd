cimport cython

from asynplex.transport.wire.reader cimport Reader
from asynplex.transport.wire.writer cimport Writer


cdef class Shape:
    cdef readonly object kind

    cdef bint fits(self, value) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)
    cdef int check(self, value) except -1
    cpdef encode(self, Writer writer, value)
    cpdef object decode(self, Reader reader, bytes data)


cdef class Nothing(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Boolean(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Integer(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Real(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Text(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Binary(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Choice(Shape):
    cdef dict values, names

    cdef bint fits(self, value) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Array(Shape):
    cdef dict dtypes, codes

    cdef bint fits(self, value) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Packed(Shape):
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Series(Shape):
    cdef Shape item

    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Row(Shape):
    cdef tuple shapes

    cdef bint fits(self, value) except -1
    @cython.locals(shape=Shape)
    cdef int write(self, Writer writer, value) except -1
    @cython.locals(shape=Shape)
    cdef object read(self, Reader reader)


cdef class Record(Shape):
    cdef readonly str name
    cdef public tuple names, shapes
    cdef public bint by_keyword

    cdef bint fits(self, value) except -1
    @cython.locals(shape=Shape)
    cdef int write(self, Writer writer, value) except -1
    @cython.locals(shape=Shape)
    cdef object read(self, Reader reader)


cdef class Either(Shape):
    cdef tuple shapes
    cdef bint optional

    @cython.locals(shape=Shape)
    cdef int write(self, Writer writer, value) except -1
    @cython.locals(shape=Shape)
    cdef object read(self, Reader reader)


cdef class Place(Shape):
    cdef dict role_names

    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Reference(Shape):
    cdef Shape content

    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)
