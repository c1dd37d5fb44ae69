cimport cython

from asynplex.actors.runtime.scheduler cimport Cell


@cython.final
cdef class RoomQueue:
    cdef object waiting
    cdef dict granted


@cython.final
cdef class Rooms:
    cdef dict cells
    cdef readonly dict queues

    cdef bint is_free(self, number) except -1
    @cython.locals(queue=RoomQueue)
    cdef int want(self, host, number, sender) except -1
    @cython.locals(queue=RoomQueue)
    cpdef int release(self, host, number, sender) except -1
    @cython.locals(queue=RoomQueue)
    cdef int grant(self, host, number) except -1
    @cython.locals(queue=RoomQueue)
    cdef list remove(self, number)
    @cython.locals(cell=Cell)
    cdef double free_places(self, number) except? -1
