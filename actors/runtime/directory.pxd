cimport cython


@cython.final
cdef class Directory:
    cdef object span
    cdef dict latest
    cdef readonly set unused, used_early
    cdef readonly dict early_stops

    cpdef announce(self, number)
    cpdef bint is_unused(self, number) except -1
    cpdef use(self, number)
    cpdef note_early_stop(self, number)
    cpdef bint may_start(self, number) except -1
