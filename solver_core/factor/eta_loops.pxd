# The inner loops of the etas. A pair holds the same item of two interleaved vectors.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "eta_loops.h" nogil:
    void subtract_entries_from_pairs(
        double* pairs, double first, double second, const int* index, const double* value, long n
    )
    void subtract_dense_etas(double* x, long width, long count, double** dense, const double* factor, long n)
