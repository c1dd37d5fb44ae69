cdef class Inbox:
    cdef readonly object address, observer, where
    cdef readonly frozenset accepts
    cdef readonly list messages
    cdef readonly tuple wanted
    cdef public bint waiting

    cpdef bint wants(self, object message) except -1
    cdef object take(self)
    cpdef object poll(self, object kind, object where=*)
