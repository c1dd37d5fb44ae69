cimport cython

from asynplex.actors.runtime.location cimport Location


@cython.final
cdef class Timer:
    cdef Timers timers
    cdef object action
    cdef bint is_pending
    cdef readonly Location owner
    cdef readonly double deadline
    cdef readonly object purpose

    cpdef bint cancel(self) except -1


@cython.final
cdef class Timers:
    cdef list heap
    cdef dict pending
    cdef readonly long long added, removed

    cpdef add(self, Timer timer)
    @cython.locals(siblings=set, other=Timer)
    cdef remove(self, Timer timer)
    @cython.locals(timer=Timer)
    cpdef remove_all(self, number, purpose=*)
    @cython.locals(timer=Timer)
    cpdef Timer first(self)
    cpdef fire(self, Timer timer)
