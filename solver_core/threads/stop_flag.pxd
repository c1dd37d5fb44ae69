cimport cython

cdef double CLOCK_INTERVAL


@cython.final
cdef class StopFlag:
    cdef bint requested
    cdef double deadline

    cdef bint poll(self, double work, double* next_reading) noexcept nogil
    cdef void read_clock(self) noexcept nogil
