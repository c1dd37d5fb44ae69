from asynplex.actors.runtime.host cimport Host
from asynplex.actors.runtime.scheduler cimport Cell, Wait


cdef int BACK, FRONT


cdef class Context:
    cdef Host _host
    cdef readonly Cell _actor_cell
    cdef readonly object address, mailbox

    cdef Host started(self)
