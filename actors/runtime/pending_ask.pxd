cimport cython

from asynplex.actors.runtime.host cimport Host
from asynplex.actors.runtime.location cimport Location
from asynplex.actors.runtime.scheduler cimport Cell, Wait
from asynplex.actors.runtime.timers cimport Timer


@cython.final
cdef class PendingAsk:
    cdef Host host
    cdef Timer timer
    cdef object asker, timeout, on_settled, reply
    cdef readonly object to, request, error
    cdef readonly tuple replies
    cdef readonly Location address
    cdef readonly bint is_settled

    @cython.locals(wait=Wait)
    cpdef Wait wait_in(self, Cell cell)
    cpdef start(self, on_settled)
    cdef settle(self)
    cpdef withdraw(self)
