# Loops over dense vectors.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "dense_loops.h" nogil:
    void subtract_multiple(double* to, double factor, const double* of, long n)
    double dot(const double* a, const double* b, long n)
    double largest_finite_of(const double* value, long n)
    long list_nonzeros(double* value, long n, double least, int* index)
