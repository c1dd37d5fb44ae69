cimport cython

from asynplex.actors.runtime.timers cimport Timer, Timers


cdef extern from "slots.h":
    object pop_at(list items, Py_ssize_t i)


cdef class Cell


cdef class Scheduler:
    cdef readonly list urgent, runnable
    cdef readonly Timers timers
    cdef public double deadline, alarm_time
    cdef public bint is_awake, needs_loop

    cdef ready(self, Cell cell)
    @cython.locals(untimed=int)
    cpdef bint run_for(self, double seconds) except -1
    cdef resume_next(self)
    cdef resume(self, Cell cell)
    cpdef requeue(self, Cell cell, int place)
    @cython.locals(timer=Timer)
    cpdef Timer set_timer(self, owner, double delay, purpose, action)


@cython.final
cdef class Cell:
    cdef readonly Scheduler scheduler
    cdef readonly object address
    cdef readonly bint urgent
    cdef public object actor, inbox, coroutine, loop, task, awaited, stop_timer
    cdef public tuple dependents
    cdef public bint has_begun, has_ended, is_stopping, is_queued, is_run_by_loop
    cdef public Py_ssize_t throughput, allowance
    cdef list woken

    cpdef int pause_due(self) except -1
    @cython.locals(wait=Wait, waits=list)
    cdef run_woken(self)
    @cython.locals(wait=Wait)
    cpdef hand_to_loop(self)


cdef class Wait:
    cdef Cell cell
    cdef readonly object description
    cdef int place
    cdef bint is_woken, is_over, is_cancelled, is_with_loop
    cdef object callback, context, cancel_message
    cdef public bint _asyncio_future_blocking

    cpdef wake(self, source=*)
    cdef schedule_in_loop(self)
    cpdef run(self)
