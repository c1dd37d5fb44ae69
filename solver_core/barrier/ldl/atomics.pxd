# Counters that several threads share.

cdef extern from "atomics.h" nogil:
    void store_count(long* count, long value)
    long count_down(long* count)  # subtracts one unless the count is zero, and returns what it was
