cimport cython

from asynplex.actors.runtime.host cimport Host
from asynplex.actors.runtime.inbox cimport Inbox
from asynplex.actors.runtime.scheduler cimport Cell
from asynplex.actors.runtime.location cimport Location
from asynplex.transport.remote.codec cimport Codec
from asynplex.transport.remote.link cimport Link


cdef class PollingHost(Host):
    cdef public Codec codec
    cdef readonly dict links
    cdef public tuple polled
    cdef public bint halted, buffered
    cdef bint congested, is_preempting
    cdef public double slice_seconds, spin_seconds
    cdef public Py_ssize_t task_actors
    cdef double busy_at, next_yield, contended_until, backoff
    cdef Py_ssize_t unclaimed
    cdef int latest_peer

    @cython.locals(link=Link, location=Location)
    cdef route(self, sender, to, message)
    cdef object worked(self, address, step, work)
    @cython.locals(cell=Cell)
    cpdef run_urgent_actors(self)
    @cython.locals(link=Link, moved=bint)
    cdef bint poll(self) except -1
    @cython.locals(moved=bint)
    cdef bint drain(self, Link link) except -1
    @cython.locals(cell=Cell)
    cdef int arrived(self, number, message) except -1
    @cython.locals(link=Link, now=double, began=double)
    cpdef bint serve(self) except -1
    cdef bint keep_polling(self, double now) except -1
    @cython.locals(link=Link)
    cdef bint may_delay_a_peer(self) except -1
