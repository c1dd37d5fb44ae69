cimport cython


cdef extern from "<poll.h>" nogil:
    struct pollfd:
        int fd
        short events
    int POLLIN
    int poll(pollfd* descriptors, unsigned long count, int milliseconds)


@cython.locals(watched=pollfd)
cpdef run_heartbeat_thread(int channel, char byte, int milliseconds, int parent)
