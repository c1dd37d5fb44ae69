from asynplex.transport.remote.host cimport LinkedHost


cdef class WorkerHost(LinkedHost):
    cdef object trace, on_end
