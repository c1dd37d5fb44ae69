cdef extern from "<sched.h>" nogil:
    int sched_yield()


cdef extern from * nogil:
    """
    #include <sys/resource.h>
    static inline long preemptions(void) {
        struct rusage usage;
        return getrusage(RUSAGE_SELF, &usage) ? 0 : usage.ru_nivcsw;
    }
    """
    long preemptions()
