cimport cython

from asynplex.actors.runtime.inbox cimport Inbox
from asynplex.actors.runtime.location cimport Location
from asynplex.actors.runtime.timers cimport Timer, Timers


cdef extern from "coroutines.h":
    object advance(object coroutine, bint* returned)


cdef class Pause:
    cdef tuple yields
    cdef object finished


cdef class Task:
    cdef readonly object actor, address, coroutine
    cdef readonly Inbox inbox
    cdef readonly bint urgent, ended
    cdef bint is_stopping
    cdef public object awaited


cdef class Host:
    cdef readonly int index, span
    cdef public tuple hosts
    cdef public object root
    cdef readonly object observer, watches
    cdef readonly Timers timers
    cdef public double alarm_time
    cdef readonly dict tasks, early, asks
    cdef readonly set ended
    cdef readonly list urgent, runnable
    cdef public long reserved
    cdef long asked
    cdef readonly bint is_closed

    @cython.locals(task=Task)
    cpdef stop(self, address)
    cdef send(self, sender, to, message)
    @cython.locals(location=Location)
    cdef route(self, sender, to, message)
    @cython.locals(task=Task)
    cdef deliver(self, number, message)
    cdef answer(self, number, reply)
    cdef ready(self, Task task)
    cdef resume_next(self)
    cdef resume(self, Task task)
    cdef object worked(self, address, step, work)
    @cython.locals(untimed=int)
    cpdef bint run_for(self, double seconds) except -1


cdef class OpenHost(Host):
    cpdef send(self, sender, to, message)
    cpdef object worked(self, address, step, work)
    cpdef route(self, sender, to, message)
    cpdef deliver(self, number, message)
    cpdef ready(self, Task task)
    cpdef resume(self, Task task)
