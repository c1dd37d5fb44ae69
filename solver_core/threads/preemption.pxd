cimport cython


@cython.final
cdef class Preemption:
    cdef public object callback
    cdef double work

    cdef double after(self, double work) noexcept nogil
    cdef void call(self) noexcept with gil
