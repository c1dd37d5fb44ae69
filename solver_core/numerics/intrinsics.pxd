# Bit scans, branch-free selection, and the types and attributes for vectorised loops.
#
# Those loops are in the `*_loops.h` files. One marked MULTIVERSIONED also gets an AVX2 version, which
# is chosen at run time. Each fixes the order of its sums, so that every instruction set rounds alike.

from libc.stdint cimport uint64_t


cdef extern from "intrinsics.h" nogil:
    uint64_t bit(long i)
    uint64_t bits_above(long i)
    uint64_t bits_below(long i)
    long lowest_bit(uint64_t word)
    long highest_bit(uint64_t word)
    double zero_unless(bint holds, double x)
    double zero_unless_above(double x, double least)
