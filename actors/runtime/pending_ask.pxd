cimport cython

from asynplex.actors.runtime.host cimport Host
from asynplex.actors.runtime.location cimport Location
from asynplex.actors.runtime.timers cimport Timer


@cython.final
cdef class PendingAsk:
    cdef Host host
    cdef Timer timer
    cdef object asker, to, timeout, on_settled, reply, error
    cdef readonly tuple replies
    cdef readonly Location address
    cdef readonly object request
    cdef readonly bint is_settled

    cdef settle(self)
    cpdef withdraw(self)
