cimport cython

from asynplex.actors.runtime.host cimport Task
from asynplex.actors.runtime.location cimport Location
from asynplex.transport.loop_host cimport LoopHost
from asynplex.transport.remote.codec cimport Codec
from asynplex.transport.remote.link cimport Link


cdef class LinkedHost(LoopHost):
    cdef readonly Codec codec
    cdef readonly dict links, placement
    cdef tuple polled
    cdef readonly bint halted
    cdef bint congested
    cdef public bint buffered
    cdef public double slice_seconds, spin_seconds
    cdef double deadline, busy_at, next_offer, crowded_until, respite
    cdef Py_ssize_t unclaimed

    @cython.locals(link=Link, location=Location)
    cpdef route(self, sender, to, message)
    cpdef object worked(self, address, step, work)
    @cython.locals(link=Link, moved=bint)
    cdef bint poll(self) except -1
    @cython.locals(moved=bint)
    cdef bint drain(self, Link link) except -1
    @cython.locals(task=Task)
    cdef int arrived(self, number, message) except -1
    @cython.locals(link=Link, now=double)
    cdef bint serve(self) except -1
    cdef bint keep_polling(self, double now) except -1
