cimport cython


@cython.final
cdef class Inbox:
    cdef readonly object address, observer, where
    cdef readonly frozenset accepts
    cdef readonly list messages
    cdef readonly tuple wanted
    cdef readonly bint waiting
    cdef Py_ssize_t found

    cdef bint put(self, object message) except -1
    cdef object remove(self, Py_ssize_t i)
    @cython.locals(matches=bint)
    cdef bint wants(self, object message) except -1
    cdef object take(self)
    cpdef object poll(self, object kind, object where=*)
