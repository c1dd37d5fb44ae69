cdef class Location:
    cdef readonly int host
    cdef readonly object number, name, role
    cdef tuple accepts
