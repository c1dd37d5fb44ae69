cimport cython
from libc.stdint cimport uint64_t

from asynplex.transport.remote.link cimport Link
from asynplex.transport.wire.buffer cimport Buffer


cdef struct Ring:
    # Each group of words has 128 bytes to itself: processors fetch cache lines in pairs.
    uint64_t written
    uint64_t writer_core
    char after_written[112]
    uint64_t read
    char after_read[120]
    uint64_t reader_asleep
    char after_reader_asleep[120]
    uint64_t writer_asleep
    char after_writer_asleep[120]
    unsigned char data[1 << 18]


cdef class RingLink(Link):
    cdef void* mapping
    cdef Ring* outgoing
    cdef Ring* incoming
    cdef uint64_t written, known_read, read
    cdef Buffer backlog
    cdef object wakeup_socket, loop, migration
    cdef double migration_due

    cdef int write(self, const unsigned char* data, Py_ssize_t size) except -1
    @cython.locals(count=Py_ssize_t, offset=Py_ssize_t, first=Py_ssize_t)
    cdef Py_ssize_t push(self, const unsigned char* data, Py_ssize_t size) except -1
    @cython.locals(count=Py_ssize_t, offset=Py_ssize_t, first=Py_ssize_t)
    cdef bint pull(self) except -1
    cdef int note_writers_core(self) except -1
    cdef bint transfer(self) except -1
    cdef int wake_if_asleep(self, uint64_t* asleep) except -1
    cpdef bint prepare_to_sleep(self) except -1
    cpdef resume_polling(self)
