# The inner loops of the dual's PRICE, CHUZC and CHUZR.

from libc.stdint cimport uint64_t

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "row_loops.h" nogil:
    bint is_within(double room, double rate, double limit)
    uint64_t all_within(
        const double* reduced, const double* entry, const signed char* move, double side, double limit, long n
    )
    ctypedef struct Row:
        double x, lower, upper, weight, max_weight

    double row_score(const Row* row, double tolerance)
    void add_row(double* total, double factor, const int* column, const double* value, long n)
