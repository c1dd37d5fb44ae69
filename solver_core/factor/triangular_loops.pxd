# The inner loops of the triangular solves. A pair holds the same item of two interleaved vectors.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "triangular_loops.h" nogil:
    void scatter_pairs(double* to, const double* source, const double* scale, const int* place, long n)
    void split_pairs(double* first, double* second, const double* pairs, long n)
    void add_each(double* x, const int* source, const int* target, const double* value, long n)
    void add_each_pair(double* pairs, const int* source, const int* target, const double* value, long n)
    void add_to_pair(double* pair, double factor, double first, double second)
    void gather_pairs(
        double* pairs, const int* source, const int* target, const double* value,
        const int* start, const int* segment, long segments
    )
    void permute(double* to, const double* source, const double* scale, const int* place, long n)
    void permute_pairs(double* first, double* second, const double* pairs, const int* place, long n)
