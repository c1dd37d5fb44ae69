# The inner loops of PRICE and CHUZC.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "price_loops.h" nogil:
    long packed_products(
        long length, long count, const int* name, const int* offset, const double* entry, const double* pairs,
        double least, int* kept_name, double* kept_products
    )
    double edge_score(double cost, double may_rise, double may_fall, double weight, double tolerance)
    void edge_scores(
        double* score, const double* cost, const double* may_rise, const double* may_fall,
        const double* weight, double tolerance, long n
    )
    double largest_of_32(const double* values)
