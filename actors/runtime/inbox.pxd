cimport cython
from cpython.object cimport PyObject

from asynplex.actors.runtime.scheduler cimport Cell, Wait
from asynplex.actors.runtime.timers cimport Timer
from asynplex.actors.runtime.unanswered cimport UnansweredRequests


cdef extern from "coroutines.h":
    void set_send(object kind, void* send)
    int send_result(PyObject** result, object value, bint is_last)


cdef extern from "slots.h":
    bint is_among(object kind, tuple kinds)


cdef class Awaiter


cdef class Selector:
    cdef object kind, timeout
    cdef tuple other_kinds
    cdef readonly object where
    cdef readonly Py_ssize_t batch
    cdef Timer timer

    @cython.locals(matches=bint)
    cdef inline bint wants(self, object message) except -1
    cdef inline int cancel_timer(self) except -1


@cython.final
cdef class Receiver(Selector):
    cdef Wait wait
    cdef bint has_timed_out


cdef class Inbox:
    cdef Cell cell
    cdef readonly object address, observer
    cdef readonly tuple accepts
    cdef list queue
    cdef Py_ssize_t head
    cdef Selector polled
    cdef UnansweredRequests unanswered
    cdef public object on_take

    cdef int check(self, object kind) except -1
    cdef int select(self, Selector selector, kind, tuple others, where, Py_ssize_t batch, timeout) except -1
    cdef inline Py_ssize_t size(self) noexcept
    cdef Py_ssize_t find(self, Selector selector) except -2
    cdef object take(self, Selector selector)
    cdef int note_taken(self, object message) except -1
    cdef object timeout_error(self, Selector selector)
    cdef int put(self, object message) except -1
    cpdef object poll(self, object kind, object where=*)


cdef class DirectInbox(Inbox):
    cdef Selector selector
    cdef bint is_waiting
    cdef object in_hand
    cdef Awaiter awaiter

    cdef bint must_wait(self) except -1
    cdef object result(self)
    cdef bint look(self) except -1
    cdef int put(self, object message) except -1


@cython.final
cdef class Awaiter:
    cdef DirectInbox inbox
    cdef bint has_waited


cdef int send_to_awaiter(Awaiter awaiter, object value, PyObject** result) except -1


cdef class TaskInbox(Inbox):
    cdef list receivers
    cdef public bint is_closed

    @cython.locals(receiver=Receiver)
    cdef int put(self, object message) except -1
    @cython.locals(receiver=Receiver)
    cdef int wake_next(self) except -1
    @cython.locals(wait=Wait)
    cdef int wake(self, Receiver receiver) except -1
