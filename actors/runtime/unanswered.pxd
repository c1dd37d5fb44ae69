cimport cython

from asynplex.actors.runtime.location cimport Location


cdef object FIRST_REPLY_NUMBER


@cython.final
cdef class UnansweredRequests:
    cdef dict askers
    cdef set delegated

    cdef int note_taken(self, message) except -1
    cdef int note_sent(self, sender, to, message) except -1
    cdef int note_delegated(self, record) except -1
    cdef int forget(self, number) except -1
    cdef int forget_delegated(self) except -1
