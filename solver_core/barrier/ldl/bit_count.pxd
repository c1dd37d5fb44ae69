from libc.stdint cimport uint64_t


cdef extern from * nogil:
    int count_bits "__builtin_popcountll"(uint64_t word)
