cimport cython

from asynplex.transport.wire.reader cimport Reader
from asynplex.transport.wire.writer cimport Writer


cdef class Shape:
    cdef readonly object kind

    cdef bint fits(self, value) except -1
    cdef bint fits_within(self, value, int depth) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)
    cdef int check(self, value) except -1
    cpdef encode(self, Writer writer, value)
    cpdef object decode(self, Reader reader, bytes data)


cdef class Nil(Shape):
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


cdef class Enumeration(Shape):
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


cdef class Collection(Shape):
    cdef Shape item

    cdef bint fits_within(self, value, int depth) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class Dictionary(Shape):
    cdef Shape key, item

    cdef bint fits_within(self, value, int depth) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef bint all_fit(Shape shape, items, int depth) except -1
cdef object collected(kind, list items)


cdef class FixedTuple(Shape):
    cdef tuple shapes

    cdef bint fits(self, value) except -1
    cdef bint fits_within(self, value, int depth) except -1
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


cdef class TaggedUnion(Shape):
    cdef tuple shapes
    cdef bint optional, by_items

    @cython.locals(shape=Shape)
    cdef bint fits_within(self, value, int depth) except -1
    @cython.locals(shape=Shape)
    cdef int write(self, Writer writer, value) except -1
    @cython.locals(shape=Shape)
    cdef object read(self, Reader reader)


cdef class ForwardReference(Shape):
    cdef public Shape target

    cdef bint fits(self, value) except -1
    cdef bint fits_within(self, value, int depth) except -1
    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class ActorAddress(Shape):
    cdef dict role_names

    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)


cdef class SharedValue(Shape):
    cdef Shape content

    cdef int write(self, Writer writer, value) except -1
    cdef object read(self, Reader reader)
