# What Python syntax cannot say: bit scans, and the means to write loops for vector units.
#
# Those loops are in the `*_loops.pxd` files. One marked WIDE is also compiled for AVX2, which is chosen at run
# time. Each spells out the order of its sums, so that every instruction set rounds alike.

from libc.stdint cimport uint64_t


cdef extern from "intrinsics.h" nogil:
    uint64_t bit(long i)
    uint64_t bits_above(long i)
    uint64_t bits_below(long i)
    long lowest_bit(uint64_t word)
    long highest_bit(uint64_t word)
    double zero_unless(bint holds, double x)
    double zero_unless_above(double x, double least)
