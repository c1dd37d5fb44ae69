cdef extern from "<sched.h>" nogil:
    int sched_yield()


cdef extern from "system.h" nogil:
    void relax()
    long preemptions()
