cimport cython


@cython.final
cdef class Packer:
    cdef bytes data
    cdef Py_ssize_t used

    cdef int put(self, const void* items, Py_ssize_t size) except -1
    cdef int put_int(self, int number) except -1
    cdef int put_double(self, double number) except -1
    cdef bytes finish(self)


@cython.final
cdef class Unpacker:
    cdef bytes data
    cdef Py_ssize_t used

    cdef int take(self, void* items, Py_ssize_t size) except -1
    @cython.locals(number=cython.int)
    cdef int take_int(self) except? -1
    @cython.locals(number=double)
    cdef double take_double(self) except? -1
    cdef Py_ssize_t take_count(self, int item_size) except -1
    @cython.locals(out_of_range=cython.int)
    cdef int take_ints(self, int* items, Py_ssize_t count, int limit) except -1
    cdef int finish(self) except -1
