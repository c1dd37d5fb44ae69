cdef extern from "<sched.h>" nogil:
    int sched_yield()


cdef extern from "system.h" nogil:
    unsigned long current_core()
    void relax()
    long preemptions()
