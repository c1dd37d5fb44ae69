from asynplex.actors.runtime.host cimport Host


cdef class Context:
    cdef Host _host
    cdef readonly object address, mailbox

    cdef Host started(self)
