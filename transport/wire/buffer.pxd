cimport cython


@cython.final
cdef class Buffer:
    cdef unsigned char* data
    cdef Py_ssize_t start, end, capacity

    cdef unsigned char* extend(self, Py_ssize_t count) except NULL
    cdef int make_room(self, Py_ssize_t count) except -1
    cdef int append(self, const unsigned char* source, Py_ssize_t count) except -1
