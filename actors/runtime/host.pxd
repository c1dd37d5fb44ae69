cimport cython

from asynplex.actors.runtime.backpressure cimport Rooms
from asynplex.actors.runtime.directory cimport Directory
from asynplex.actors.runtime.inbox cimport DirectInbox, Inbox, TaskInbox
from asynplex.actors.runtime.location cimport Location
from asynplex.actors.runtime.scheduler cimport Cell, Scheduler, Wait
from asynplex.actors.runtime.timers cimport Timer, Timers
from asynplex.actors.runtime.unanswered cimport UnansweredRequests


cdef extern from "coroutines.h":
    object advance(object coroutine, bint* returned)


cdef extern from "pythread.h":
    unsigned long PyThread_get_thread_ident()


cdef object CARRY_ON  # a C variable, since every `worked` reads it


cdef class Pause:
    cdef tuple yields
    cdef object finished


cdef class Host(Scheduler):
    cdef readonly int index, span
    cdef public tuple hosts
    cdef public object root
    cdef readonly object observer, watches
    cdef readonly Directory directory
    cdef readonly dict cells, early, asks
    cdef readonly Rooms rooms
    cdef public long reserved, asked
    cdef readonly bint is_closed
    cdef bint has_requests
    cdef unsigned long thread

    @cython.locals(cell=Cell)
    cpdef spawn(self, actor, address)
    @cython.locals(cell=Cell, inbox=Inbox)
    cdef Cell new_cell(self, actor, address)
    cdef close_coroutine(self, Cell cell)
    cpdef exited(self, Cell cell, result, error)
    cpdef report_end(self, number, list unread, list askers)
    cpdef notify_watchers(self, number)
    cpdef bint is_local(self, address) except -1
    cpdef finished(self, Cell cell, result)
    @cython.locals(cell=Cell)
    cpdef stop(self, address)
    @cython.locals(inbox=Inbox)
    cpdef end(self, Cell cell)
    cdef check_thread(self, doing)
    cdef send(self, sender, to, message)
    @cython.locals(cell=Cell)
    cdef UnansweredRequests unanswered_by(self, address)
    cdef route(self, sender, to, message)
    @cython.locals(cell=Cell)
    cdef deliver(self, number, message)
    cdef answer(self, number, reply)
    cdef resume(self, Cell cell)
    cdef object worked(self, address, step, work)
    cpdef run_urgent_actors(self)


cdef class OpenHost(Host):
    cpdef send(self, sender, to, message)
    cpdef object worked(self, address, step, work)
    cpdef route(self, sender, to, message)
    cpdef deliver(self, number, message)
    cpdef ready(self, Cell cell)
    cpdef resume(self, Cell cell)
