cimport cython

cdef double OVERHEAD, DELIVERY, SMALL, LONGEST_WAIT


@cython.final
cdef class Pace:
    cdef bint shared
    cdef long interval
    cdef double cost, eta_work
    cdef readonly long factored
    cdef readonly double invert_work

    cpdef restart(self, long factored, factors, double invert_work)
    cpdef add(self, long factored, double eta_work)
    cpdef bint is_due(self, long basis)
    cpdef long patience(self, long basis)
