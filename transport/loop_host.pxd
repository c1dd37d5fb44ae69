from asynplex.actors.runtime.host cimport Host


cdef class LoopHost(Host):
    cdef public object loop, outcome, root, next_slice
    cdef public bint inline_steps
    cdef readonly list posted
    cdef readonly set awaited


cdef class LocalHost(LoopHost):
    pass
