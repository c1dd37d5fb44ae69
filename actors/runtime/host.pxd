cimport cython

from asynplex.actors.runtime.inbox cimport Inbox
from asynplex.actors.runtime.location cimport Location


cdef class Pause:
    cdef tuple yields
    cdef object finished


cdef class Task:
    cdef readonly object actor, address, coroutine
    cdef readonly Inbox inbox
    cdef readonly bint urgent, ended


cdef class Host:
    cdef readonly int index, span
    cdef public tuple hosts
    cdef readonly object observer
    cdef readonly dict tasks, early
    cdef readonly set ended
    cdef readonly list urgent, runnable
    cdef long reserved

    @cython.locals(task=Task)
    cpdef stop(self, address)
    @cython.locals(location=Location)
    cpdef send(self, sender, to, message)
    @cython.locals(location=Location)
    cpdef route(self, sender, to, message)
    @cython.locals(task=Task)
    cpdef deliver(self, number, message)
    cpdef ready(self, Task task)
    cpdef resume(self, Task task)
    cpdef object worked(self, address, step, work)
    @cython.locals(untimed=int)
    cpdef bint run_for(self, double seconds) except -1
