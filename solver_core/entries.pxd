cdef class Entries:
    cdef readonly int size, count, width
    cdef int* index
    cdef double* value

    cdef int expect(self, int size, int width) except -1
